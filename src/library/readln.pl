% Reading a line as a list of words, numbers and punctuation.

:- module(readln, [readln/1, readln/2, readln/5]).

:- use_module(library(dcg/basics), [digits//1]).

readln(Words) :-
    readln(Words, _).

readln(Words, Last) :-
    readln(Words, Last, _, _, uppercase).

readln(Words, Last, Stops, WordExtras, Case) :-
    codes_or(Stops, `\n`, StopCodes),
    codes_or(WordExtras, `_0123456789`, Extras),
    read_until(StopCodes, Codes, Last),
    phrase(tokens(Extras, Case, Read), Codes),
    ( Last == -1 -> append(Read, [end_of_file], Words) ; Words = Read ).

codes_or(Given, Default, Codes) :-
    ( var(Given) -> Codes = Default ; text_to_string(Given, Text), string_codes(Text, Codes) ).

read_until(Stops, Codes, Last) :-
    get_code(Code),
    (   Code == -1
    ->  Codes = [], Last = Code
    ;   memberchk(Code, Stops)
    ->  Codes = [Code], Last = Code
    ;   Codes = [Code|More],
        read_until(Stops, More, Last)
    ).

tokens(Extras, Case, Tokens) -->
    (   [Code], { code_type(Code, space) }
    ->  tokens(Extras, Case, Tokens)
    ;   token(Extras, Case, Token)
    ->  { Tokens = [Token|More] },
        tokens(Extras, Case, More)
    ;   { Tokens = [] }
    ).

token(_, _, Number) -->
    digits([First|Whole]),
    ( ".", digits([Next|Fraction]) -> { append([First|Whole], [0'., Next|Fraction], Codes) }
    ; { Codes = [First|Whole] }
    ),
    { number_codes(Number, Codes) }.
token(Extras, Case, Word) -->
    word(Extras, [First|Others]),
    { atom_codes(Atom, [First|Others]), ( Case == lowercase -> downcase_atom(Atom, Word) ; Word = Atom ) }.
token(_, _, Mark) --> [Code], { char_code(Mark, Code) }.

word(Extras, [Code|Codes]) -->
    [Code],
    { is_alpha(Code) ; memberchk(Code, Extras) },
    !,
    word(Extras, Codes).
word(_, []) --> [].
