% Signals that a surrounding goal handles without unwinding.
% The handlers in force, innermost first, are the backtrackable global '$intercepts'.

:- module(intercept,
          [ intercept/3, intercept/4, intercept_all/4, nb_intercept_all/4, send_signal/1,
            send_silent_signal/1
          ]).

:- meta_predicate
    intercept(0, ?, 0), intercept(0, ?, 1, ?), intercept_all(?, 0, ?, -),
    nb_intercept_all(?, 0, ?, -).

intercept(Goal, Ball, Handler) :-
    intercept(Goal, Ball, without_argument(Handler), _).

without_argument(Handler, _) :-
    call(Handler).

intercept(Goal, Ball, Handler, Argument) :-
    handlers(Outer),
    with_handlers([handler(Ball, Handler, Argument)|Outer], Goal).

handlers(Handlers) :-
    (   nb_current('$intercepts', Current)
    ->  Handlers = Current
    ;   Handlers = []
    ).

with_handlers(Handlers, Goal) :-
    handlers(Before),
    b_setval('$intercepts', Handlers),
    call(Goal),
    b_setval('$intercepts', Before).

intercept_all(Template, Goal, Ball, List) :-
    collect(setarg, Template, Goal, Ball, List).

nb_intercept_all(Template, Goal, Ball, List) :-
    collect(nb_setarg, Template, Goal, Ball, List).

collect(Assign, Template, Goal, Ball, List) :-
    duplicate_term(seen([]), State),
    intercept(Goal, Ball, push(Assign, Template), State),
    arg(1, State, Reversed),
    reverse(Reversed, List).

push(Assign, Item, State) :-
    arg(1, State, Items),
    call(Assign, 1, State, [Item|Items]).

send_signal(Signal) :-
    (   handler_for(Signal, Goal)
    ->  call(Goal)
    ;   throw(error(unintercepted_signal(Signal), _))
    ).

send_silent_signal(Signal) :-
    (   handler_for(Signal, Goal)
    ->  call(Goal)
    ;   true
    ).

handler_for(Signal, with_handlers(Outer, call(Copy, Argument))) :-
    handlers(Handlers),
    append(_, [handler(Ball, Handler, Argument)|Outer], Handlers),
    copy_term(Ball-Handler, Signal-Copy).
