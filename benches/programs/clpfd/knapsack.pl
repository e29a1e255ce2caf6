% The most valuable load under limits on weight and volume.
:- use_module(library(clpfd)).

main :-
    Weights = [23, 31, 29, 44, 53, 38, 63, 85, 89, 82, 17, 41, 12, 27, 35],
    Volumes = [14, 22, 35, 18, 27, 41, 16, 33, 25, 48, 29, 11, 37, 19, 23],
    Values = [92, 57, 49, 68, 60, 43, 67, 84, 87, 72, 35, 55, 41, 46, 52],
    same_length(Weights, Counts),
    Counts ins 0..1,
    scalar_product(Weights, Counts, #=<, 300),
    scalar_product(Volumes, Counts, #=<, 170),
    scalar_product(Values, Counts, #=, Value),
    once(labeling([max(Value)], Counts)),
    writeln(Value-Counts).
