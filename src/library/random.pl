% Random numbers, members, permutations and subsets, on the arithmetic generator.

:- module(random,
          [ getrand/1, maybe/0, maybe/1, maybe/2, random/1, random/3, random_between/3,
            random_member/2, random_numlist/4, random_perm2/4, random_permutation/2,
            random_select/3, random_subseq/3, randseq/3, randset/3, setrand/1
          ]).

random(Float) :-
    Float is random_float.

random_between(Low, High, Number) :-
    must_be(integer, Low),
    must_be(integer, High),
    High >= Low,
    Number is Low + random(High - Low + 1).

random(Low, High, Number) :-
    must_be(number, Low),
    must_be(number, High),
    (   integer(Low), integer(High)
    ->  Number is Low + random(High - Low)
    ;   Number is Low + (High - Low) * random_float
    ).

setrand(State) :-
    (   State = rand(A, B, C)
    ->  Seed is A << 30 + B << 15 + C,
        set_random(seed(Seed))
    ;   set_random(state(State))
    ).

getrand(State) :-
    random_property(state(State)).

maybe :-
    random(2) =:= 0.

maybe(Probability) :-
    must_be(between(0.0, 1.0), Probability),
    random_float < Probability.

maybe(Chances, Total) :-
    must_be(nonneg, Chances),
    must_be(nonneg, Total),
    (   Chances =< Total
    ->  random(Total) < Chances
    ;   domain_error(not_less_than_zero, Total-Chances)
    ).

random_perm2(A, B, X, Y) :-
    (   maybe
    ->  X = A, Y = B
    ;   X = B, Y = A
    ).

random_member(Item, List) :-
    must_be(list, List),
    length(List, Length),
    Length > 0,
    Index is random(Length),
    nth0(Index, List, Item).

random_select(Item, List, Rest) :-
    (   is_list(List)
    ->  length(List, Length)
    ;   must_be(list, Rest),
        length([_|Rest], Length)
    ),
    Length > 0,
    Index is random(Length),
    nth0(Index, List, Item, Rest).

random_subseq([], [], []).
random_subseq([Item|Items], Chosen, Others) :-
    (   maybe
    ->  Chosen = [Item|Rest],
        random_subseq(Items, Rest, Others)
    ;   Others = [Item|Rest],
        random_subseq(Items, Chosen, Rest)
    ).

randset(Count, Limit, Set) :-
    must_be(nonneg, Count),
    must_be(nonneg, Limit),
    Count =< Limit,
    (   Count < Limit // 7
    ->  draw_until(Count, Limit, [], Set)
    ;   sweep(Count, Limit, [], Set)
    ).

draw_until(Count, Limit, Drawn, Set) :-
    length(Drawn, Have),
    (   Have == Count
    ->  Set = Drawn
    ;   Missing is Count - Have,
        length(New, Missing),
        maplist(random_between(1, Limit), New),
        append(New, Drawn, Both),
        sort(Both, More),
        draw_until(Count, Limit, More, Set)
    ).

sweep(Count, Number, Chosen, Set) :-
    (   Count == 0
    ->  Set = Chosen
    ;   Below is Number - 1,
        (   random(Number) < Count
        ->  Fewer is Count - 1,
            sweep(Fewer, Below, [Number|Chosen], Set)
        ;   sweep(Count, Below, Chosen, Set)
        )
    ).

randseq(Count, Limit, Sequence) :-
    randset(Count, Limit, Set),
    shuffle(Set, Sequence).

random_permutation(List, Permuted) :-
    (   is_list(List)
    ->  shuffle(List, Permuted)
    ;   is_list(Permuted)
    ->  shuffle(Permuted, List)
    ;   must_be(list, List)
    ).

shuffle(List, Shuffled) :-
    map_list_to_pairs(random_key, List, Keyed),
    keysort(Keyed, Sorted),
    pairs_values(Sorted, Shuffled).

random_key(_, Key) :-
    Key is random_float.

random_numlist(Probability, Low, High, Numbers) :-
    must_be(between(0.0, 1.0), Probability),
    findall(Number, (between(Low, High, Number), random_float < Probability), Numbers).
