% The parts of stream and text handling that call goals, or are simplest as clauses.

:- module('$streams',
          [ with_output_to/2, stream_position_data/3, text_concat/3,
            char_conversion/2, current_char_conversion/2, with_tty_raw/1
          ]).

:- meta_predicate with_output_to(?, 0), with_tty_raw(0).

with_output_to(Sink, Goal) :-
    setup_call_cleanup('$redirect_output'(Sink, Earlier, Memory),
                       ( Goal -> '$deliver_output'(Sink, Memory) ),
                       '$restore_output'(Earlier, Memory)).

% Input always comes by lines, so there is no raw mode to enter.
with_tty_raw(Goal) :-
    once(Goal).

stream_position_data(Field, Position, Value) :-
    position_field(Field, Index),
    arg(Index, Position, Value).

position_field(char_count, 1).
position_field(line_count, 2).
position_field(line_position, 3).
position_field(byte_count, 4).

% The parts that are not given take the type of those that are.
text_concat(Left, Right, Whole) :-
    Parts = [Left, Right, Whole],
    text_type(Parts, Type),
    maplist(given_string, Parts, [LeftString, RightString, WholeString]),
    string_concat(LeftString, RightString, WholeString),
    maplist(fill_text(Type), Parts, [LeftString, RightString, WholeString]).

text_type(Parts, string) :- member(Part, Parts), string(Part), !.
text_type(Parts, Type) :-
    member(Part, Parts), nonvar(Part), Part = [First|_], !,
    ( integer(First) -> Type = codes ; Type = chars ).
text_type(_, atom).

given_string(Text, String) :-
    ( var(Text) -> true ; atom_string(Text, String) ).

fill_text(Type, Text, String) :-
    (   var(Text)
    ->  Sink =.. [Type, Text],
        format(Sink, '~w', [String])
    ;   true
    ).

% The table counts only under the flag char_conversion, which cannot be turned on.
:- dynamic converted/2.

char_conversion(From, To) :-
    as_char(From, Old),
    as_char(To, New),
    retractall(converted(Old, _)),
    assertz(converted(Old, New)).

current_char_conversion(From, To) :-
    (   var(From)
    ->  between(0, 255, Code),
        char_code(From, Code)
    ;   true
    ),
    as_char(From, Old),
    ( converted(Old, New) -> true ; New = Old ),
    ( var(To) -> To = New ; To \== -1, as_char(To, New) ).

as_char(Term, Char) :-
    (   is_of_type(code, Term)
    ->  char_code(Found, Term)
    ;   char_code(Term, _),
        Found = Term
    ),
    Char = Found.
