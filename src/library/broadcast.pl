% Events sent to whoever listens.

:- module(broadcast,
          [ broadcast/1, broadcast_request/1, listen/2, listen/3, listening/3, unlisten/1,
            unlisten/2, unlisten/3
          ]).

:- meta_predicate listen(+, 0), listen(+, +, 0), unlisten(+, +, 0).

:- dynamic listener/3.      % listener(Event, Listener, Goal)

listen(Event, Module:Goal) :-
    listen(Module, Event, Module:Goal).

listen(Listener, Event, Goal) :-
    (   listener(Known, Listener, KnownGoal), Known-KnownGoal =@= Event-Goal
    ->  true
    ;   assertz(listener(Event, Listener, Goal))
    ).

unlisten(Listener) :- retractall(listener(_, Listener, _)).
unlisten(Listener, Event) :- retractall(listener(Event, Listener, _)).
unlisten(Listener, Event, Goal) :- retractall(listener(Event, Listener, Goal)).

listening(Listener, Event, Goal) :-
    listener(Event, Listener, Goal).

broadcast(Event) :-
    forall(broadcast_request(Event), true).

broadcast_request(Event) :-
    listener(Event, _, Goal),
    call(Goal).
