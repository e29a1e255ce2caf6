% print_term/2: a term on one line if it fits, else with each argument or element on its own.

:- module(prolog_pretty_print, [print_term/2]).

print_term(Term, Options) :-
    option(output(Stream), Options, current_output),
    option(right_margin(Margin), Options, 72),
    option(write_options(Write), Options, [quoted(true), numbervars(true), portray(true)]),
    line_position(Stream, Position),
    option(left_margin(Column), Options, Position),
    \+ \+ ( term_singletons_named(Term),
            print_at(Term, 1200, Column, style(Stream, Margin, Write))
          ),
    ( option(fullstop(true), Options) -> write(Stream, '.') ; true ),
    ( option(nl(true), Options) -> nl(Stream) ; true ).

term_singletons_named(Term) :-
    numbervars(Term, 0, _, [singletons(true), attvar(skip)]).

print_at(Term, Priority, Column, Style) :-
    Style = style(Stream, Margin, Write),
    format(string(Text), '~W', [Term, [priority(Priority)|Write]]),
    string_length(Text, Width),
    (   compound(Term), Column + Width > Margin, acyclic_term(Term), Term \= '$VAR'(_)
    ->  broken(Term, Priority, Column, Style)
    ;   write(Stream, Text)
    ).

broken(List, _, Column, Style), is_list(List) =>
    Style = style(Stream, _, _),
    write(Stream, '[ '),
    Inner is Column + 2,
    items(List, Inner, Style),
    format(Stream, '~n~*c]', [Column, 0'\s]).
broken(Term, Priority, Column, Style), infix(Term, Priority, Name, LeftMost, RightMost) =>
    Style = style(Stream, _, _),
    Term =.. [_, Left, Right],
    print_at(Left, LeftMost, Column, Style),
    format(Stream, ' ~q ', [Name]),
    line_position(Stream, Inner),
    print_at(Right, RightMost, Inner, Style).
broken(Term, _, _, Style) =>
    Style = style(Stream, _, _),
    compound_name_arguments(Term, Name, Arguments),
    format(Stream, '~q(', [Name]),
    line_position(Stream, Inner),
    items(Arguments, Inner, Style),
    write(Stream, ')').

infix(Term, Priority, Name, LeftMost, RightMost) :-
    compound_name_arity(Term, Name, 2),
    Name \== (','),
    current_op(Own, Type, user:Name),
    memberchk(Type-LeftLess-RightLess, [xfx-1-1, xfy-1-0, yfx-0-1]),
    Own =< Priority,
    LeftMost is Own - LeftLess,
    RightMost is Own - RightLess.

items([], _, _).
items([Item|Items], Column, Style) :-
    print_at(Item, 999, Column, Style),
    Style = style(Stream, _, _),
    ( Items == [] -> true ; format(Stream, ',~n~*c', [Column, 0'\s]) ),
    items(Items, Column, Style).
