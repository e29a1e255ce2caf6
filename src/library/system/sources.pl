% What a program can ask about its source files, and the rarer parts of finding them.

:- module('$sources',
          [ source_location/2, prolog_load_context/2, source_file/1, source_file/2, exists_source/1, exists_source/2,
            style_check/1, make/0, expects_dialect/1, require/1, license/1, license/2, compile_aux_clauses/1,
            source_file_property/2, unload_file/1, compiling/0, var_property/2, dcg_translate_rule/4,
            '$alias_directory'/2, '$missing_source'/1, '$load_stream'/4, '$load_typed'/2, '$late_header'/1
          ]).

:- meta_predicate source_file(:, ?).

source_location(File, Line) :-
    '$load_place'(at(File, _, _), Line, _).

prolog_load_context(module, Module) :- '$set_source_module'(Module, Module).
prolog_load_context(file, File) :- source_location(File, _).
prolog_load_context(source, File) :- '$load_place'(_, _, File).
prolog_load_context(directory, Directory) :- source_location(File, _), file_directory_name(File, Directory).
prolog_load_context(dialect, swi).
prolog_load_context(term, Term) :- nb_current('$term', Term).
prolog_load_context(variable_names, Names) :- ( nb_current('$variable_names', Read) -> Names = Read ; Names = [] ).
prolog_load_context(term_position, '$stream_position'(Start, Line, 0, Start)) :-
    '$load_place'(at(_, Start, _), Line, _).

source_file(File) :- '$source_file'(File, _, _).

source_file(Head, File) :- predicate_property(Head, file(File)).

source_file_property(File, Property) :-
    '$source_file'(File, Context, Module),
    (   Module \== [], Property = module(Module)
    ;   Property = load_context(Context, user, [])
    ).

unload_file(Specification) :-
    ( '$source_path'(Specification, Path) -> '$unload_file'(Path) ; true ).

% There is no compiling to an object file.
compiling :- fail.

var_property(Variable, name(Name)) :-
    prolog_load_context(variable_names, Names),
    member(Name=Named, Names),
    Named == Variable,
    !.

dcg_translate_rule(Rule, _, Clause, _) :- dcg_translate_rule(Rule, Clause).

exists_source(Specification) :- exists_source(Specification, _).

exists_source(Specification, Path) :-
    (   Specification = library(Name), '$is_library'(Name)
    ->  format(atom(Path), '~w', [Specification])
    ;   '$source_path'(Specification, Found)
    ->  Path = Found
    ).

'$alias_directory'(library, Directory) :-
    user:library_directory(Relative),
    absolute_file_name(Relative, Directory, []).
'$alias_directory'(Alias, Directory) :-
    user:file_search_path(Alias, Specification),
    (   compound(Specification), compound_name_arguments(Specification, Outer, [Name])
    ->  Outer \== Alias,
        '$alias_directory'(Outer, Base),
        format(atom(Directory), '~w/~w', [Base, Name])
    ;   absolute_file_name(Specification, Directory, [])
    ).

'$missing_source'(Specification) :-
    (   Specification = library(Name)
    ->  '$missing_library'(Name, Message),
        throw(error(existence_error(source_sink, Specification), context(_, Message)))
    ;   throw(error(existence_error(source_sink, Specification), _))
    ).

'$load_stream'(Name, Into, Options, Module) :-
    memberchk(stream(Stream), Options),
    read_string(Stream, _, Text),
    load_text(Name, Text, Into, Module).

% Each `[user]` is a source of its own. It ends with the input, or at a line that says `end_of_file.`
'$load_typed'(Into, Module) :-
    typed_lines(Lines),
    atomics_to_string(Lines, Text),
    gensym('user://', Name),
    load_text(Name, Text, Into, Module).

typed_lines(Lines) :-
    read_line_to_string(user_input, Line),
    (   ( Line == end_of_file ; normalize_space(atom('end_of_file.'), Line) )
    ->  Lines = []
    ;   Lines = [Line, '\n'|Rest],
        typed_lines(Rest)
    ).

load_text(Specification, Text, Into, Module) :-
    format(atom(Name), '~w', [Specification]),
    ( '$open_source'(Name, Into, Text) -> '$load_open_source' ; true ),
    '$source_file'(Name, _, Module).

'$late_header'(Name) :-
    throw(error(permission_error(declare, module, Name), context(_, 'module/2 must be the first term of its file'))).

style_check(Specification) :-
    (   is_list(Specification) -> maplist(style_check, Specification)
    ;   Specification = +Style -> '$style_check'(Style, true)
    ;   Specification = -Style -> '$style_check'(Style, false)
    ;   Specification = ?(Style)
    ->  member(Style, [singleton, discontiguous, no_effect]), '$style_check'(Style, On), On == true
    ;   type_error(style_name, Specification)
    ).

make :-
    findall(File, source_file(File), Files),
    include('$source_changed', Files, Changed),
    '$load_program'(Changed).

expects_dialect(Dialect) :-
    (   Dialect == swi
    ->  true
    ;   format(atom(Feature), 'the dialect ~w', [Dialect]),
        throw(error(unsupported(Feature), _))
    ).

% Libraries are loaded on first use, so these have nothing to do.
require(Predicates) :- must_be(list, Predicates).
license(_).
license(_, _).

compile_aux_clauses(Clauses) :-
    '$load_place'(Place, _, _),
    '$load_term'(Clauses, [], [], Place).
