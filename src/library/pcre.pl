% Regular expressions: matching, splitting and replacing. The predicates that answer with a dict are missing.
% A compiled expression is the term regex(Source, Options).

:- module(pcre,
          [ re_compile/3, re_match/2, re_match/3, re_split/3, re_split/4, re_replace/4, re_replace/5, re_flush/0
          ]).

re_compile(Pattern, regex(Source, Options), Given) :-
    parts(Pattern, Given, Source, Options),
    pieces(Source, Options, "", 0, _).

re_flush.

parts(Pattern, Given, Source, Options) :-
    must_be(nonvar, Pattern),
    (   Pattern = regex(Source, Own)
    ->  true
    ;   Pattern = Source/Flags
    ->  atom_chars(Flags, Letters),
        maplist(flag_option, Letters, Own)
    ;   Source = Pattern,
        Own = []
    ),
    append(Own, Given, Options).

flag_option(Letter, Option) :-
    (   mode(Letter, Name) -> Option =.. [Name, true]
    ;   capture_type(Letter, Type) -> Option = capture_type(Type)
    ;   Letter == g -> Option = global(true)
    ;   existence_error(re_flag, Letter)
    ).

mode(i, caseless).
mode(m, multiline).
mode(s, dotall).
mode(x, extended).

capture_type(a, atom).
capture_type(n, term).
capture_type(t, term).
capture_type(r, range).

pieces(Source, Options, Text, Most, Pieces) :-
    findall(Prefix,
            (   mode(Letter, Name), Option =.. [Name, true], option(Option, Options),
                atomic_list_concat(['(?', Letter, ')'], Prefix)
            ;   ( option(greedy(false), Options) ; option(ungreedy(true), Options) ),
                Prefix = '(?U)'
            ),
            Prefixes),
    text_to_string(Source, Plain),
    ( option(anchored(true), Options) -> Parts = ['\\A(?:', Plain, ')'] ; Parts = [Plain] ),
    append(Prefixes, Parts, All),
    atomics_to_string(All, Expression),
    ( Most == all -> current_prolog_flag(max_tagged_integer, Limit) ; Limit = Most ),
    '$regex_matches'(Expression, Text, Limit, Pieces).

re_match(Pattern, Text) :- re_match(Pattern, Text, []).

re_match(Pattern, Text, Given) :-
    parts(Pattern, Given, Source, Options),
    option(start(Start), Options, 0),
    text_to_string(Text, Whole),
    sub_string(Whole, Start, _, 0, Rest),
    pieces(Source, Options, Rest, 1, [_, _|_]).

re_split(Pattern, Text, Parts) :- re_split(Pattern, Text, Parts, []).

re_split(Pattern, Text, Parts, Given) :-
    parts(Pattern, Given, Source, Options),
    option(capture_type(Type), Options, string),
    pieces(Source, Options, Text, all, Pieces),
    maplist(split_part(Type), Pieces, Parts).

split_part(Type, Piece, Part) :-
    (   Piece = [0-Matched|_]
    ->  ( Type == term -> term_string(Part, Matched) ; typed(Type, Matched, Part) )
    ;   typed(Type, Piece, Part)
    ).

typed(Type, String, Text) :-
    ( memberchk(Type, [atom, term]) -> atom_string(Found, String) ; Found = String ),
    Text = Found.

re_replace(Pattern, With, Text, Result) :- re_replace(Pattern, With, Text, Result, []).

re_replace(Pattern, With, Text, Result, Given) :-
    parts(Pattern, Given, Source, Options),
    ( option(global(true), Options) -> Most = all ; Most = 1 ),
    pieces(Source, Options, Text, Most, Pieces),
    Reference = "[$\\\\](?:(?<key>\\d+|[A-Za-z]\\w*)|\\{(?<braced>\\w+)\\})|\\$\\$|\\\\\\\\",
    pieces(Reference, [], With, all, Template),
    foldl(replaced(Template), Pieces, Parts, []),
    atomics_to_string(Parts, String),
    option(capture_type(Type), Options, string),
    typed(Type, String, Result).

replaced(Template, Piece) -->
    ( { string(Piece) } -> [Piece] ; foldl(filled(Piece), Template) ).

filled(Groups, Part, [Text|Rest], Rest) :-
    (   string(Part)
    ->  Text = Part
    ;   member(Group, [key, braced]), memberchk(Group-Name, Part), Name \== ""
    ->  ( number_string(Key, Name) -> true ; atom_string(Key, Name) ),
        ( memberchk(Key-Text, Groups) -> true ; throw(error(existence_error(key, Key, Groups), _)) )
    ;   Part = [0-Doubled|_],
        sub_string(Doubled, 0, 1, _, Text)
    ).
