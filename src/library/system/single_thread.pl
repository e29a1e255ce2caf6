% The thread and tuning predicates that keep their meaning in a system with one thread and
% self-sizing stacks. Creating a thread is unsupported.

:- module('$single_thread',
          [ thread_self/1, thread_statistics/3, (thread_initialization)/1, with_mutex/2,
            mutex_create/1, mutex_create/2, mutex_destroy/1, mutex_lock/1, mutex_trylock/1,
            mutex_unlock/1, sig_atomic/1, trim_stacks/0, trim_heap/0, garbage_collect_atoms/0,
            garbage_collect_clauses/0, set_prolog_gc_thread/1, set_prolog_stack/2
          ]).

:- meta_predicate thread_initialization(0), with_mutex(+, 0), sig_atomic(0).

thread_self(main).

thread_statistics(Thread, Key, Value) :-
    ( Thread == main -> statistics(Key, Value) ; existence_error(thread, Thread) ).

thread_initialization(Goal) :- initialization(Goal).

sig_atomic(Goal) :- once(Goal).

% No one else can hold a mutex.
with_mutex(Mutex, Goal) :- mutex_lock(Mutex), once(Goal).
mutex_create(Mutex) :- mutex_create(Mutex, []).
mutex_create(Mutex, Options) :-
    ( ( nonvar(Mutex) ; memberchk(alias(Mutex), Options) ) -> true ; gensym('$mutex', Mutex) ).
mutex_destroy(Mutex) :- must_be(atomic, Mutex).
mutex_lock(Mutex) :- must_be(atomic, Mutex).
mutex_trylock(Mutex) :- mutex_lock(Mutex).
mutex_unlock(Mutex) :- must_be(atomic, Mutex).

trim_stacks :- garbage_collect.
trim_heap :- garbage_collect.

% A clause is freed when it is last used, and an atom never.
garbage_collect_clauses.
garbage_collect_atoms.
set_prolog_gc_thread(Mode) :- must_be(oneof([true, false, stop]), Mode).

set_prolog_stack(_, Setting) :-
    (   Setting = limit(Expression)
    ->  Bytes is Expression,
        set_prolog_flag(stack_limit, Bytes)
    ;   must_be(compound, Setting)
    ).
