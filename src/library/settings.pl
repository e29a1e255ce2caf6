% Typed settings of a module, with defaults, which can be saved to a file.

:- module(settings,
          [ setting/4, setting/2, set_setting/2, set_setting_default/2, restore_setting/1, load_settings/1,
            load_settings/2, save_settings/0, save_settings/1, current_setting/1, setting_property/2,
            list_settings/0, list_settings/1, convert_setting_text/3
          ]).

:- meta_predicate
    setting(:, +, +, +), setting(:, ?), set_setting(:, +), set_setting_default(:, +), restore_setting(:),
    current_setting(:), setting_property(:, ?).

:- multifile declared/5.    % declared(Module:Name, Type, Default, Comment, File:Line)
:- dynamic declared/5, chosen/2, new_default/2, settings_file/1.

setting(Module:Name, Type, Default, Comment) :-
    must_be(atom, Name),
    (   \+ source_location(_, _)
    ->  throw(error(context_error(nodirective, setting(Name, Type, Default, Comment)), _))
    ;   declared(Module:Name, OldType, OldDefault, _, _)
    ->  ( OldType-OldDefault =@= Type-Default -> true ; permission_error(redefine, setting, Module:Name) )
    ;   source_location(File, Line),
        compile_aux_clauses([settings:declared(Module:Name, Type, Default, Comment, File:Line)])
    ).

% The meta-argument Module:Name, in which the module may be unbound.
key(Qualified, Key) :-
    strip_module(Qualified, Module, Plain),
    ( nonvar(Plain), Plain = _:_ -> Key = Plain ; Key = Module:Plain ).

setting(Name, Value) :-
    key(Name, Key),
    ( ground(Key) -> type_of(Key, Type) ; declared(Key, Type, _, _, _) ),
    ( chosen(Key, Found) -> true ; default(Key, Type, Found) ),
    Value = Found.

type_of(Key, Type) :- ( declared(Key, Type, _, _, _) -> true ; existence_error(setting, Key) ).

default(Key, Type, Value) :-
    once(( new_default(Key, Default) ; declared(Key, _, Default, _, _) )),
    evaluated(Default, Type, Value).

evaluated(env(Name), Type, Value) =>
    ( getenv(Name, Text) -> convert_setting_text(Type, Text, Value) ; existence_error(environment_variable, Name) ).
evaluated(env(Name, Default), Type, Value) =>
    ( getenv(Name, Text) -> convert_setting_text(Type, Text, Value) ; Value = Default ).
evaluated(setting(Name), _, Value) => setting(user:Name, Value).
evaluated(Left + Right, atom, Value) =>
    maplist([Part, Text]>>evaluated(Part, atom, Text), [Left, Right], Texts),
    atomic_list_concat(Texts, Value).
evaluated(Expression, Type, Value), compound(Expression), is_numeric(Type) =>
    mapargs(evaluated_number, Expression, Plain),
    ( Type == float -> Value is float(Plain) ; Type == integer -> Value is round(Plain) ; Value is Plain ).
evaluated(Default, _, Value) => Value = Default.

evaluated_number(Expression, Value) :- evaluated(Expression, number, Value).

is_numeric(Type) :- memberchk(Type, [integer, nonneg, positive_integer, float, number, between(_, _)]).

convert_setting_text(Type, Text, Value) :-
    (   Type == atom -> atom_string(Value, Text)
    ;   Type == string -> atom_string(Text, Value)
    ;   term_to_atom(Term, Text), evaluated(Term, Type, Value), must_be(Type, Value)
    ).

set_setting(Name, Value) :-
    key(Name, Key),
    must_be(ground, Key),
    ( declared(Key, Type, _, _, _) -> must_be(Type, Value) ; Key = _:Plain, existence_error(setting, Plain) ),
    setting(Key, Old),
    retractall(chosen(Key, _)),
    ( default(Key, Type, Default), Default =@= Value -> true ; assertz(chosen(Key, Value)) ),
    ( Old =@= Value -> true ; broadcast(settings(changed(Key, Old, Value))) ).

restore_setting(Name) :-
    key(Name, Key),
    type_of(Key, Type),
    default(Key, Type, Value),
    set_setting(Key, Value).

set_setting_default(Name, Default) :-
    key(Name, Key),
    retractall(new_default(Key, _)),
    assertz(new_default(Key, Default)).

current_setting(Name) :-
    key(Name, Key),
    ( ground(Key) -> once(declared(Key, _, _, _, _)) ; declared(Key, _, _, _, _) ).

setting_property(Name, Property) :-
    current_setting(Name),
    key(Name, Key),
    once(declared(Key, Type, Declared, Comment, Source)),
    ( new_default(Key, Default) -> true ; Default = Declared ),
    Properties = [comment(Comment), type(Type), default(Default), source(Source)],
    ( var(Property) -> member(Property, Properties) ; memberchk(Property, Properties) ).

load_settings(File) :- load_settings(File, []).

load_settings(File, Options) :-
    absolute_file_name(File, Path, []),
    asserta(settings_file(Path)),
    ( exists_file(Path) -> read_file_to_terms(Path, Terms, [encoding(utf8)]) ; Terms = [] ),
    forall(member(setting(Key, Value), Terms),
           (   option(undefined(load), Options), \+ current_setting(Key)
           ->  asserta(chosen(Key, Value))
           ;   catch(set_setting(Key, Value), error(Formal, Context), print_message(warning, error(Formal, Context)))
           )).

save_settings :-
    (   settings_file(File) -> save_settings(File)
    ;   chosen(_, _) -> throw(error(context_error(settings, no_default_file), _))
    ;   true
    ).

save_settings(File) :-
    get_time(Now),
    format_time(string(Date), '%+', Now),
    setup_call_cleanup(
        open(File, write, Stream, [encoding(utf8)]),
        ( format(Stream, '/*  Saved settings~n    Date: ~w~n*/~n~n', [Date]),
          forall(( declared(Key, _, _, Comment, _), chosen(Key, Value) ),
                 format(Stream, '~n%\t~w~nsetting(~q, ~q).~n', [Comment, Key, Value]))
        ),
        close(Stream)).

list_settings :- list_settings(_).

list_settings(Module) :-
    format('~`=t~72|~nName~26|Value (*=modified) Comment~n~`=t~72|~n'),
    forall(( declared(Module:Name, _, _, Comment, _), setting(Module:Name, Value) ),
           ( ( chosen(Module:Name, _) -> Mark = (*) ; Mark = '' ),
             format('~w~t ~26|~q~w~t ~41|~w~n', [Module:Name, Value, Mark, Comment])
           )).
