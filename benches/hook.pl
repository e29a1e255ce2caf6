% What GNU Prolog's ExamplesPl ask of a Prolog system. The goal to run is do_bench(Count).

get_count(1).

get_cpu_time(Time) :- statistics(runtime, [Time, _]).
