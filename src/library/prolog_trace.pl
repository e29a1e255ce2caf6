% trace/1,2: prints the ports of some predicates without stopping, whatever the debugger's mode.
% Each traced predicate has one advice point, which builds its boxes and prints the chosen ports.

:- module(prolog_trace, [trace/1, trace/2]).

:- meta_predicate trace(:), trace(:, +).

:- dynamic traced/3.        % traced(Indicator, Ports, BID)

trace(Predicates) :-
    trace(Predicates, +all).

trace(Predicates, Change) :-
    ( is_list(Change) -> Changes = Change ; Changes = [Change] ),
    '$named_predicates'(Predicates, Indicators),
    forall(member(Indicator, Indicators), change_ports(Indicator, Changes)).

change_ports(Indicator, Changes) :-
    (   traced(Indicator, Old, Known), current_breakpoint(_:_, Known, _, conditional(Indicator), advice)
    ->  foldl(change, Changes, Old, Ports),
        remove_breakpoints(Known)
    ;   foldl(change, Changes, [], Ports)
    ),
    retractall(traced(Indicator, _, _)),
    (   Ports == []
    ->  true
    ;   semicolon_list(Wanted, Ports),
        add_breakpoint([advice, pred(Indicator)]-(Wanted -> print ; true), BID),
        assertz(traced(Indicator, Ports, BID))
    ).

change(Change, Old, New) :-
    must_be(nonvar, Change),
    ( ( Change = +Name ; Change = -Name ) -> true ; Name = Change ),
    must_be(oneof([all, call, exit, redo, fail, exception]), Name),
    ( Name == all -> Ports = [call, exit, redo, fail, exception] ; Ports = [Name] ),
    ( Change = -_ -> subtract(Old, Ports, New) ; union(Old, Ports, New) ).
