% Finding files by search path, extension and pattern.

:- module('$files',
          [ absolute_file_name/2, absolute_file_name/3, expand_file_search_path/2, expand_file_name/2,
            wildcard_match/2, wildcard_match/3, tmp_file_stream/3, prolog_to_os_filename/2
          ]).

:- multifile user:file_search_path/2.
:- dynamic user:file_search_path/2.

prolog_to_os_filename(Name, Name).

absolute_file_name(Spec, Path) :-
    (   atomic(Spec) -> '$absolute_file_name'(Spec, Path) ; absolute_file_name(Spec, Path, []) ).

absolute_file_name(Spec, Options, Path) :-
    is_list(Options),
    \+ is_list(Path),
    !,
    absolute_file_name(Spec, Path, Options).
absolute_file_name(Spec, Path, Options) :-
    must_be(nonvar, Spec),
    must_be(list, Options),
    (   option(solutions(all), Options)
    ->  Search = candidate(Spec, Options, Found)
    ;   Search = once(candidate(Spec, Options, Found))
    ),
    (   Search
    *-> Path = Found
    ;   option(file_errors(error), Options, error),
        throw(error(existence_error(source_sink, Spec), _))
    ).

candidate(Spec, Options, Path) :-
    expand_file_search_path(Spec, Pattern),
    (   option(expand(true), Options)
    ->  expand_file_name(Pattern, Names),
        member(Name, Names)
    ;   Name = Pattern
    ),
    based(Name, Options, Based),
    extension(Options, Extension),
    file_name_extension(Based, Extension, Extended),
    '$absolute_file_name'(Extended, Path),
    acceptable(Path, Options).

% While a file is loading, what lies beside it comes before what lies in the working directory.
based(Name, _, Name) :-
    is_absolute_file_name(Name),
    !.
based(Name, Options, Based) :-
    option(relative_to(Base), Options),
    !,
    ( exists_directory(Base) -> Directory = Base ; file_directory_name(Base, Directory) ),
    atomic_list_concat([Directory, Name], /, Based).
based(Name, _, Based) :-
    prolog_load_context(directory, Directory),
    \+ same_file(Directory, '.'),
    atomic_list_concat([Directory, Name], /, Based).
based(Name, _, Name).

extension(Options, Extension) :-
    (   option(extensions(Extensions), Options)
    ->  true
    ;   option(file_type(Type), Options),
        memberchk(Type, [prolog, source])
    ->  Extensions = [pl, prolog]
    ;   Extensions = []
    ),
    (   member(Extension, Extensions)
    ;   \+ memberchk('', Extensions),
        Extension = ''
    ).

acceptable(Path, Options) :-
    option(access(Access), Options, none),
    (   option(file_type(directory), Options)
    ->  exists_directory(Path)
    ;   Access == none
    ->  true
    ;   \+ exists_directory(Path)
    ),
    forall(( is_list(Access) -> member(Mode, Access) ; Mode = Access ), access_file(Path, Mode)).

expand_file_search_path(Spec, Path) :-
    search_path(Spec, [], Path).

% Open holds the aliases that are being expanded, as one may be defined by itself.
search_path(Spec, Open, Path) :-
    compound(Spec),
    Spec =.. [Alias, Rest],
    !,
    user:file_search_path(Alias, Base),
    \+ memberchk(Alias-Base, Open),
    search_path(Base, [Alias-Base|Open], Directory),
    segments(Rest, Name),
    atomic_list_concat([Directory, Name], /, Path).
search_path(Spec, _, Path) :-
    segments(Spec, Path).

segments(Spec, Name) :-
    (   nonvar(Spec), Spec = Front/Last
    ->  segments(Front, Directory),
        atomic_list_concat([Directory, Last], /, Name)
    ;   must_be(nonvar, Spec),
        atom_string(Spec, Text),
        atom_string(Name, Text)
    ).

tmp_file_stream(File, Stream, Options) :-
    var(File),
    !,
    tmp_file(stream, Base),
    option(extension(Extension), Options, ''),
    file_name_extension(Base, Extension, File),
    '$delete_at_halt'(File),
    option(encoding(Encoding), Options, utf8),
    (   Encoding == binary
    ->  open(File, write, Stream, [type(binary)])
    ;   open(File, write, Stream, [encoding(Encoding)])
    ).
tmp_file_stream(Encoding, File, Stream) :-
    must_be(var, File),
    tmp_file_stream(File, Stream, [encoding(Encoding)]).

expand_file_name(Spec, Files) :-
    text_to_string(Spec, Text),
    string_chars(Text, Chars),
    phrase(with_variables(Expanded), Chars),
    atom_chars(Name, Expanded),
    (   is_pattern(Name)
    ->  atomic_list_concat(Segments, /, Name),
        findall(File, matching_path(Segments, '', File), Found),
        sort(Found, Files)
    ;   Files = [Name]
    ).

with_variables(Chars) --> [~], !, value_of('HOME', Chars, Rest), variables(Rest).
with_variables(Chars) --> variables(Chars).

variables(Chars) -->
    [$], variable_name([First|More]), !,
    { atom_chars(Name, [First|More]) },
    value_of(Name, Chars, Rest),
    variables(Rest).
variables([Char|Chars]) --> [Char], !, variables(Chars).
variables([]) --> [].

variable_name([Char|Chars]) --> [Char], { char_type(Char, csym) }, !, variable_name(Chars).
variable_name([]) --> [].

value_of(Name, Chars, Rest) -->
    {   getenv(Name, Value)
    ->  format(chars(Chars, Rest), '~w', [Value])
    ;   existence_error(variable, Name)
    }.

is_pattern(Name) :-
    member(Special, [*, ?, '[', '{']),
    sub_atom(Name, _, _, _, Special),
    !.

matching_path([Segment|Segments], Prefix, File) :-
    (   is_pattern(Segment)
    ->  atom_concat(Prefix, '.', Directory),
        exists_directory(Directory),
        directory_files(Directory, Entries),
        member(Entry, Entries),
        ( atom_prefix(Entry, '.') -> atom_prefix(Segment, '.') ; true ),
        wildcard_match(Segment, Entry)
    ;   Entry = Segment
    ),
    atom_concat(Prefix, Entry, Path),
    (   Segments == []
    ->  access_file(Path, exist),
        File = Path
    ;   atom_concat(Path, /, Deeper),
        matching_path(Segments, Deeper, File)
    ).

wildcard_match(Pattern, Text) :-
    string_chars(Pattern, PatternChars),
    string_chars(Text, Chars),
    (   phrase(pattern(Items, outside), PatternChars)
    ->  once(phrase(matches(Items), Chars))
    ;   domain_error(pattern, Pattern)
    ).

wildcard_match(Pattern, Text, Options) :-
    (   option(case_sensitive(false), Options)
    ->  string_lower(Pattern, LowerPattern),
        string_lower(Text, LowerText),
        wildcard_match(LowerPattern, LowerText)
    ;   wildcard_match(Pattern, Text)
    ).

pattern([Item|Items], Where) --> item(Item, Where), !, pattern(Items, Where).
pattern([], _) --> [].

item(any, _) --> [*].
item(one, _) --> [?].
item(ranges([Char-Char]), _) --> [\, Char].
item(ranges(Ranges), _) --> ['['], !, ranges(Ranges).
item(either(Branches), _) --> ['{'], !, branches(Branches).
item(ranges([Char-Char]), Where) --> [Char], { Where == outside -> true ; \+ memberchk(Char, [',', '}']) }.

ranges([]) --> [']'], !.
ranges([Low-High|Ranges]) --> [Low, -, High], { High \== ']' }, !, ranges(Ranges).
ranges([Char-Char|Ranges]) --> ( [\, Char] -> [] ; [Char] ), ranges(Ranges).

branches([Branch|Branches]) -->
    pattern(Branch, inside),
    ( [','] -> branches(Branches) ; ['}'], { Branches = [] } ).

matches([]) --> [].
matches([Item|Items]) --> match(Item), matches(Items).

match(any) --> [] ; [_], match(any).
match(one) --> [_].
match(ranges(Ranges)) --> [Char], { member(Low-High, Ranges), Char @>= Low, Char @=< High }.
match(either(Branches)) --> { member(Branch, Branches) }, matches(Branch).
