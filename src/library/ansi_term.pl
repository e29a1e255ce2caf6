% Coloured text. Escape sequences are written only to a terminal, and only with the flag color_term.

:- module(ansi_term, [ansi_format/3]).

:- meta_predicate ansi_format(+, +, :).

:- create_prolog_flag(color_term, false, [type(boolean), keep(true)]).

ansi_format(Attributes, Format, Arguments) :-
    current_output(Stream),
    (   current_prolog_flag(color_term, true),
        stream_property(Stream, tty(true))
    ->  flatten(Attributes, List),
        convlist(select_graphic, List, Parts),
        flatten(Parts, Numbers),
        atomic_list_concat(Numbers, ;, Sequence),
        escape(Stream, Sequence),
        format(Format, Arguments),
        escape(Stream, 0)
    ;   format(Format, Arguments)
    ).

% The sequence takes no room on the line.
escape(Stream, Sequence) :-
    line_position(Stream, Column),
    format('\e[~wm', [Sequence]),
    set_stream(Stream, line_position(Column)).

select_graphic(reset, 0).
select_graphic(bold, 1).
select_graphic(faint, 2).
select_graphic(italic, 3).
select_graphic(underline, 4).
select_graphic(blink(slow), 5).
select_graphic(blink(rapid), 6).
select_graphic(negative, 7).
select_graphic(conceal, 8).
select_graphic(crossed_out, 9).
select_graphic(fg(Colour), Code) :- colour(Colour, 30, Code).
select_graphic(bg(Colour), Code) :- colour(Colour, 40, Code).
select_graphic(hfg(Colour), Code) :- colour(Colour, 90, Code).
select_graphic(hbg(Colour), Code) :- colour(Colour, 100, Code).
select_graphic(fg8(Index), [38, 5, Index]) :- integer(Index).
select_graphic(bg8(Index), [48, 5, Index]) :- integer(Index).
select_graphic(fg(Red, Green, Blue), [38, 2, Red, Green, Blue]).
select_graphic(bg(Red, Green, Blue), [48, 2, Red, Green, Blue]).

colour(Name, Base, Code) :-
    nth0(Index, [black, red, green, yellow, blue, magenta, cyan, white, -, default], Name),
    Code is Base + Index.
