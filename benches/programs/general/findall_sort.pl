% Collects pseudo-random records, sorts them in several ways and groups them.

main :- work(300000).

work(N) :-
    findall(Key-record(I, Key), ( between(1, N, I), Key is I * 7919 mod 10007 ), Pairs),
    keysort(Pairs, ByKey),
    msort(Pairs, Ordered),
    findall(Key, member(Key-_, Pairs), Keys),
    sort(Keys, Distinct),
    findall(Key-Size, ( bagof(Record, member(Key-Record, Pairs), Group), length(Group, Size) ), Sizes),
    ByKey = [First|_],
    last(Ordered, Last),
    length(Distinct, Count),
    last(Sizes, Largest),
    write([First, Last, Count, Largest]), nl.
