% The shortest schedule for jobs that each visit three machines in their own order.
:- use_module(library(clpfd)).

jobs([[1-3, 2-2, 3-2], [1-2, 3-1, 2-4], [2-4, 3-3, 1-1], [3-2, 1-3, 2-1], [2-2, 1-4, 3-3], [3-3, 2-2, 1-2]]).

job(Finish, Steps, Tasks) :- foldl(step, Steps, Tasks, 0, End), End #=< Finish.

step(Machine-Duration, Machine-task(Start, Duration, End, 1, _), Ready, End) :-
    Start in 0..20,
    Start #>= Ready,
    End #= Start + Duration.

start(_-task(Start, _, _, _, _), Start).

main :-
    jobs(Jobs),
    Finish in 0..25,
    maplist(job(Finish), Jobs, Nested),
    append(Nested, Tasks),
    keysort(Tasks, Sorted),
    group_pairs_by_key(Sorted, Machines),
    pairs_values(Machines, Queues),
    maplist(cumulative, Queues),
    maplist(start, Tasks, Starts),
    once(labeling([min(Finish)], [Finish|Starts])),
    writeln(Finish-Starts).
