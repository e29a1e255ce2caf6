% Dynamic predicates whose changes go to a journal file, in SWI-Prolog's format. Each change is written at once.

:- module(persistency,
          [ (persistent)/1, current_persistent_predicate/1, db_attach/2, db_attached/1, db_detach/0, db_sync/1,
            db_sync_all/1, op(1150, fx, persistent)
          ]).

:- meta_predicate persistent(:), current_persistent_predicate(:), db_attach(:, +), db_attached(:), db_sync(:).

:- multifile declared/2.    % declared(Module, Head)
:- dynamic declared/2, journal/2.

persistent(Module:Specifications) :-
    (   source_location(_, _) -> true ; throw(error(context_error(nodirective, persistent(Specifications)), _)) ),
    comma_list(Specifications, List),
    forall(member(Specification, List), declare(Module, Specification)).

declare(Module, Specification) :-
    must_be(callable, Specification),
    Specification =.. [Name|Fields],
    maplist(field_check, Fields, Arguments, Checks),
    Head =.. [Name|Arguments],
    functor(Head, Name, Arity),
    dynamic(Module:Name/Arity),
    findall(Module:(Access :- persistency:change(Action, Module, Head, Checks)),
            access(Head, Action, Access),
            Clauses),
    compile_aux_clauses([persistency:declared(Module, Head)|Clauses]).

field_check(Field, Argument, must_be(Type, Argument)) :-
    ( nonvar(Field), Field = _:Type -> true ; domain_error(persistent_field, Field) ).

access(Head, Action, Access) :-
    Head =.. [Name|Arguments],
    member(Action, [assert, asserta, retract, retractall]),
    atomic_list_concat([Action, Name], '_', AccessName),
    Access =.. [AccessName|Arguments].

current_persistent_predicate(Module:Name/Arity) :-
    declared(Module, Head),
    ( Named = Head ; access(Head, Action, Named), Action \== asserta ),
    functor(Named, Name, Arity).

change(retract, Module, Head, _) :- !,
    retract(Module:Head),
    note(Module, retract(Head)).
change(retractall, Module, Head, _) :- !,
    aggregate_all(count, Module:Head, Count),
    ( Count =:= 0 -> true ; retractall(Module:Head), note(Module, retractall(Head, Count)) ).
change(Action, Module, Head, Checks) :-
    maplist(call, Checks),
    Entry =.. [Action, Head],
    replay(Entry, Module),
    note(Module, Entry).

note(Module, Entry) :-
    ( journal(Module, File) -> true ; existence_error(db_file, Module) ),
    ( exists_file(File) -> write_entries(File, append, [Entry]) ; start_journal(File, [Entry]) ).

start_journal(File, Entries) :-
    get_time(Now),
    write_entries(File, write, [created(Now)|Entries]).

write_entries(File, Mode, Entries) :-
    setup_call_cleanup(open(File, Mode, Stream, [encoding(utf8)]),
                       forall(member(Entry, Entries), format(Stream, '~k.~n', [Entry])),
                       close(Stream)).

db_attach(Module:File, Options) :-
    must_be(list, Options),
    (   journal(Module, Attached)
    ->  ( Attached == File -> true ; permission_error(attach, db, File) )
    ;   assertz(journal(Module, File)),
        load(Module, File)
    ).

load(Module, File) :-
    clear(Module),
    (   exists_file(File)
    ->  read_file_to_terms(File, Entries, [encoding(utf8), module(Module)]),
        forall(member(Entry, Entries), ( replay(Entry, Module) -> true ; domain_error(journal_entry, Entry) ))
    ;   true
    ).

clear(Module) :- forall(declared(Module, Head), retractall(Module:Head)).

replay(created(_), _).
replay(assert(Head), Module) :- assertz(Module:Head).
replay(asserta(Head), Module) :- asserta(Module:Head).
replay(retract(Head), Module) :- ignore(retract(Module:Head)).
replay(retractall(Head, _), Module) :- retractall(Module:Head).

db_attached(Module:File) :- journal(Module, File).

db_detach :-
    '$caller_module'(Module),
    db_sync(Module:detach).

db_sync(Module:What) :-
    forall(journal(Module, File), sync(What, Module, File)).

db_sync_all(What) :-
    forall(journal(Module, File), sync(What, Module, File)).

sync(What, Module, File), ( var(What) ; What == reload ; What == update ) => load(Module, File).
sync(gc, Module, File) => sync(gc(50), Module, File).
sync(gc(_), Module, File) =>
    findall(assert(Head), ( declared(Module, Head), Module:Head ), Entries),
    start_journal(File, Entries).
sync(detach, Module, _) => retractall(journal(Module, _)), clear(Module).
sync(What, _, _) => must_be(oneof([close, nop]), What).
