% Timing a goal, and a summary of resource use.

:- module(prolog_statistics, [statistics/0, time/1]).

:- meta_predicate time(0).

% Reports at every answer, at failure and at an exception, each time since the last entry.
time(Goal) :-
    Start = start(_),
    restart(Start),
    (   call_cleanup(catch(Goal, Ball, (report(Start), throw(Ball))), Finished = true),
        report(Start),
        (   Finished == true
        ->  !
        ;   ( true ; restart(Start), fail )
        )
    ;   report(Start),
        fail
    ).

restart(Start) :-
    usage(Usage),
    nb_setarg(1, Start, Usage).

usage(usage(Inferences, Cpu, Wall)) :-
    statistics(inferences, Inferences),
    statistics(cputime, Cpu),
    get_time(Wall).

report(start(usage(Inferences0, Cpu0, Wall0))) :-
    usage(usage(Inferences1, Cpu1, Wall1)),
    Inferences is Inferences1 - Inferences0,
    Cpu is Cpu1 - Cpu0,
    Wall is Wall1 - Wall0,
    ( Wall > 0 -> Share is round(100 * Cpu / Wall) ; Share = (?) ),
    ( Cpu > 0 -> Lips is round(Inferences / Cpu) ; Lips = 'Infinite' ),
    print_message(information,
                  format('~D inferences, ~3f CPU in ~3f seconds (~w% CPU, ~w Lips)',
                         [Inferences, Cpu, Wall, Share, Lips])).

statistics :-
    usage(usage(Inferences, Cpu, _)),
    print_message(information, format('~3f seconds cpu time for ~D inferences', [Cpu, Inferences])).
