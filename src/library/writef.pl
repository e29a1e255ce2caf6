% Edinburgh-style formatted output: %w, %d, %p, %s, %n, %r and the columns %Nl, %Nr and %Nc.

:- module(writef, [swritef/2, swritef/3, writef/1, writef/2]).

:- use_module(library(dcg/basics), [digits//1]).

writef(Format) :-
    writef(Format, []).

writef(Format, Arguments) :-
    format(codes(Codes), '~w', [Format]),
    ( is_list(Format) -> emit(Format, Arguments) ; emit(Codes, Arguments) ).

swritef(String, Format) :-
    swritef(String, Format, []).

swritef(String, Format, Arguments) :-
    with_output_to(string(String), writef(Format, Arguments)).

emit([], _).
emit([Code|Codes], Arguments) :-
    (   Code == 0'%, directive(Arguments, Later, Goal, Codes, Rest)
    ->  call(Goal),
        emit(Rest, Later)
    ;   Code == 0'\\, escape(Escaped, Codes, Rest)
    ->  put_code(Escaped),
        emit(Rest, Arguments)
    ;   put_code(Code),
        emit(Codes, Arguments)
    ).

directive([Term|Later], Later, write(Term)) --> ( "w" ; "d" ).
directive([Term|Later], Later, print(Term)) --> "p".
directive([Term|Later], Later, writeq(Term)) --> "q".
directive([Codes|Later], Later, format('~s', [Codes])) --> "s", { is_list(Codes) }.
directive([Code|Later], Later, put_code(Code)) --> "n".
directive([Term, Count|Later], Later, forall(between(1, Count, _), write(Term))) --> "r".
directive(Later, Later, flush_output) --> "f".
directive([Term|Later], Later, padded(Side, Width, Term)) -->
    digits([First|Others]),
    [Letter],
    { number_codes(Width, [First|Others]), to_lower(Letter, Side), memberchk(Side, `lrc`) }.

padded(Side, Width, Term) :-
    format(string(Text), '~w', [Term]),
    string_length(Text, Length),
    Room is max(0, Width - Length),
    ( Side == 0'l -> Before = 0 ; Side == 0'r -> Before = Room ; Before is Room // 2 ),
    After is Room - Before,
    format('~*c~s~*c', [Before, 0'\s, Text, After, 0'\s]).

escape(0'\n) --> ( "n" ; "l" ).
escape(0'\r) --> "r".
escape(0'\t) --> "t".
escape(0'%) --> "%".
escape(0'\\) --> "\\".
escape(Code) --> digits([First|Others]), { number_codes(Code, [First|Others]) }.
