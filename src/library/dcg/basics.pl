% Grammar rules for white space, strings and numbers over lists of codes.
% The number rules and atom//1 also generate.

:- module(dcg_basics,
          [ alpha_to_lower//1, atom//1, blank//0, blanks//0, blanks_to_nl//0, csym//1, csymf//1,
            digit//1, digits//1, eol//0, eos//0, float//1, integer//1, nonblank//1, nonblanks//1,
            number//1, prolog_var_name//1, remainder//1, string//1, string_without//2, white//0,
            whites//0, xdigit//1, xdigits//1, xinteger//1
          ]).

string_without(Stops, Codes) -->
    { string(Stops) -> string_codes(Stops, StopCodes) ; StopCodes = Stops },
    codes_without(StopCodes, Codes).

codes_without(Stops, [Code|Codes]) -->
    [Code],
    { \+ memberchk(Code, Stops) },
    !,
    codes_without(Stops, Codes).
codes_without(_, []) --> [].

string([]) --> [].
string([Code|Codes]) --> [Code], string(Codes).

blanks --> ( blank -> blanks ; [] ).

blank --> [Code], { nonvar(Code), code_type(Code, space) }.

nonblank(Code) --> typed(graph, Code).

nonblanks(Codes) --> all_typed(graph, Codes).

blanks_to_nl --> "\n", !.
blanks_to_nl --> blank, !, blanks_to_nl.
blanks_to_nl --> eos.

whites --> ( white -> whites ; [] ).

white --> [Code], { nonvar(Code), code_type(Code, white) }.

typed(Type, Code) --> [Code], { code_type(Code, Type) }.

all_typed(Type, [Code|Codes]) --> typed(Type, Code), !, all_typed(Type, Codes).
all_typed(_, []) --> [].

alpha_to_lower(Lower) -->
    [Code],
    {   nonvar(Code)
    ->  code_type(Code, alpha),
        char_code(Char, Code),
        downcase_atom(Char, LowerChar),
        char_code(LowerChar, Lower)
    ;   Code = Lower
    }.

csym(Code) --> typed(csym, Code).

csymf(Code) --> typed(csymf, Code).

digit(Code) --> typed(digit, Code).

digits(Codes) --> all_typed(digit, Codes).

integer(Integer) --> { nonvar(Integer) }, !, { must_be(integer, Integer) }, atom(Integer).
integer(Integer) --> signed_digits(Codes, []), { number_codes(Integer, Codes) }.

signed_digits(Codes, Tail) -->
    (   "-"
    ->  { Codes = [0'-|Digits] }
    ;   ( "+" -> [] ; [] ),
        { Codes = Digits }
    ),
    some_digits(Digits, Tail).

some_digits([Code|Codes], Tail) -->
    digit(Code),
    ( some_digits(Codes, Tail) -> [] ; { Codes = Tail } ).

float(Float) --> { nonvar(Float) }, !, { must_be(float, Float) }, atom(Float).
float(Float) --> number(Float), { float(Float) }.

number(Number) --> { nonvar(Number) }, !, { must_be(number, Number) }, atom(Number).
number(Number) -->
    signed_digits(Codes, Fraction),
    (   ".", some_digits(Digits, Exponent)
    ->  { Fraction = [0'.|Digits] }
    ;   { Fraction = Exponent }
    ),
    (   ( "e" ; "E" ), signed_digits(Power, [])
    ->  { Exponent = [0'e|Power] }
    ;   { Exponent = [] }
    ),
    { number_codes(Number, Codes) }.

xinteger(Integer, Codes, Tail) :-
    integer(Integer),
    !,
    format(codes(Codes, Tail), '~16r', [Integer]).
xinteger(Integer) -->
    xdigit(First),
    xdigits(Rest),
    { foldl(shift_in, Rest, First, Integer) }.

shift_in(Weight, High, Value) :-
    Value is High * 16 + Weight.

xdigit(Weight) --> typed(xdigit(Weight), _).

xdigits([Weight|Weights]) --> xdigit(Weight), !, xdigits(Weights).
xdigits([]) --> [].

eos([], []).

eol --> ( "\n" ; "\r\n" ; eos ), !.

remainder(Rest, Rest, []).

prolog_var_name(Name) -->
    typed(prolog_var_start, First),
    !,
    all_typed(prolog_identifier_continue, Rest),
    { atom_codes(Name, [First|Rest]) }.

atom(Atom, Codes, Tail) :-
    nonvar(Atom),
    format(codes(Codes, Tail), '~w', [Atom]).
