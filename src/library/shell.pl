% The working directory, and the one shell command that needs no other process: clearing the screen.

:- module(shell, [shell/1, shell/2, cd/1, pwd/0]).

shell(Command) :- shell(Command, 0).

shell(Command, Status) :-
    (   normalize_space(atom(clear), Command)
    ->  tty_clear,
        Status = 0
    ;   normalize_space(atom(cls), Command)
    ->  % Programs try this Windows command too, and Unix shells do not know it.
        Status = 127
    ;   throw(error(unsupported('running other processes'), context(shell/2, _)))
    ).

cd(Directory) :- working_directory(_, Directory).

pwd :-
    absolute_file_name('.', Directory),
    print_message(information, format('~w', [Directory])).
