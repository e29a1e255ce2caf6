% A limit on the wall time of a goal. The machine looks at the clock every few thousand calls.

:- module(time, [call_with_time_limit/2]).

:- meta_predicate call_with_time_limit(+, 0).

call_with_time_limit(Seconds, Goal) :-
    (   Seconds > 0
    ->  get_time(Now),
        Deadline is Now + Seconds,
        setup_call_cleanup('$tighten_deadline'(Deadline, Outer), once(Goal), '$set_deadline'(Outer))
    ;   throw(time_limit_exceeded)
    ).
