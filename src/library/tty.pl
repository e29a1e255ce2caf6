% Clearing the terminal.

:- module(tty, [tty_clear/0]).

tty_clear :-
    ( stream_property(user_output, tty(true)) -> format(user_output, '\e[H\e[2J', []) ; true ).
