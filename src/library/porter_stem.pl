% Splitting text into words, numbers and punctuation.

:- module(porter_stem, [tokenize_atom/2]).

:- use_module(library(dcg/basics)).

tokenize_atom(Text, Tokens) :-
    atom_codes(Text, Codes),
    phrase(tokens(Found), Codes),
    Tokens = Found.

tokens(Tokens) -->
    blanks,
    (   token(Token)
    ->  { Tokens = [Token|More] },
        tokens(More)
    ;   { Tokens = [] }
    ).

token(Number) --> \+ "+", number(Number).
token(Word) --> alphanumeric(First), alphanumerics(Rest), { atom_codes(Word, [First|Rest]) }.
token(Mark) --> [Code], { char_code(Mark, Code) }.

alphanumeric(Code) --> [Code], { Code \== 0'_, code_type(Code, alnum) }.

alphanumerics([Code|Codes]) --> alphanumeric(Code), !, alphanumerics(Codes).
alphanumerics([]) --> [].
