% Association lists as AVL trees: `t` or t(Key, Value, Balance, Left, Right).
% Balance is `<` when Left is deeper, `>` when Right is, else `-`. Programs print these terms,
% so their shape is SWI-Prolog's.

:- module(assoc,
          [ assoc_to_keys/2, assoc_to_list/2, assoc_to_values/2, del_assoc/4, del_max_assoc/4,
            del_min_assoc/4, empty_assoc/1, gen_assoc/3, get_assoc/3, get_assoc/5, is_assoc/1,
            list_to_assoc/2, map_assoc/2, map_assoc/3, max_assoc/3, min_assoc/3,
            ord_list_to_assoc/2, put_assoc/4
          ]).

:- meta_predicate map_assoc(1, ?), map_assoc(2, ?, ?).

empty_assoc(t).

assoc_to_list(Assoc, Pairs) :-
    must_be(nonvar, Assoc),
    in_order(Assoc, Pairs, []).

in_order(t, Pairs, Pairs).
in_order(t(Key, Value, _, Left, Right), Pairs, Tail) :-
    in_order(Left, Pairs, [Key-Value|Later]),
    in_order(Right, Later, Tail).

assoc_to_keys(Assoc, Keys) :-
    assoc_to_list(Assoc, Pairs),
    pairs_keys(Pairs, Keys).

assoc_to_values(Assoc, Values) :-
    assoc_to_list(Assoc, Pairs),
    pairs_values(Pairs, Values).

is_assoc(Assoc) :-
    checked_depth(Assoc, _),
    assoc_to_keys(Assoc, Keys),
    ground(Keys),
    is_ordset(Keys).

checked_depth(Tree, Depth) :-
    (   Tree == t
    ->  Depth = 0
    ;   nonvar(Tree),
        Tree = t(_, _, Balance, Left, Right),
        checked_depth(Left, LeftDepth),
        checked_depth(Right, RightDepth),
        depth_balance(LeftDepth, RightDepth, Depth, Expected),
        Balance == Expected
    ).

depth_balance(LeftDepth, RightDepth, Depth, Balance) :-
    Depth is max(LeftDepth, RightDepth) + 1,
    Lean is RightDepth - LeftDepth,
    lean(Lean, Balance).

lean(-1, <).
lean(0, -).
lean(1, >).

gen_assoc(Key, Assoc, Value) :-
    (   ground(Key)
    ->  get_assoc(Key, Assoc, Value)
    ;   must_be_tree(Assoc),
        each_pair(Assoc, Key, Value)
    ).

each_pair(t(Here, Stored, _, Left, Right), Key, Value) :-
    (   each_pair(Left, Key, Value)
    ;   Key = Here, Value = Stored
    ;   each_pair(Right, Key, Value)
    ).

must_be_tree(Assoc) :-
    (   var(Assoc)
    ->  instantiation_error(Assoc)
    ;   Assoc = t(_, _, _, _, _)
    ->  true
    ;   Assoc == t
    ->  true
    ;   type_error(btree, Assoc)
    ).

get_assoc(Key, Assoc, Value) :-
    (   '$find_node'(Assoc, Key, 1, 4, 5, Node)
    ->  Node = t(_, Value, _, _, _)
    ;   must_be_tree(Assoc),
        fail
    ).

get_assoc(Key, Assoc, Old, Updated, New) :-
    must_be_tree(Assoc),
    update(Assoc, Key, Old, New, Updated).

update(t(Here, Stored, Balance, Left, Right), Key, Old, New, Tree) :-
    (   Key @< Here
    ->  Tree = t(Here, Stored, Balance, Changed, Right),
        update(Left, Key, Old, New, Changed)
    ;   Key == Here
    ->  Old = Stored,
        Tree = t(Here, New, Balance, Left, Right)
    ;   Tree = t(Here, Stored, Balance, Left, Changed),
        update(Right, Key, Old, New, Changed)
    ).

list_to_assoc(Pairs, Assoc) :-
    keysort(Pairs, Sorted),
    (   keys_ascend(Sorted)
    ->  build(Sorted, Assoc)
    ;   domain_error(unique_key_pairs, Pairs)
    ).

ord_list_to_assoc(Pairs, Assoc) :-
    (   keys_ascend(Pairs)
    ->  build(Pairs, Assoc)
    ;   domain_error(key_ordered_pairs, Pairs)
    ).

keys_ascend(Pairs) :-
    pairs_keys(Pairs, Keys),
    is_ordset(Keys).

build(Pairs, Assoc) :-
    length(Pairs, Count),
    build(Count, Pairs, [], _, Tree),
    Assoc = Tree.

build(0, Pairs, Pairs, 0, t) :- !.
build(Count, Pairs, Rest, Depth, t(Key, Value, Balance, Left, Right)) :-
    LeftCount is Count // 2,
    RightCount is Count - 1 - LeftCount,
    build(LeftCount, Pairs, [Key-Value|Later], LeftDepth, Left),
    build(RightCount, Later, Rest, RightDepth, Right),
    depth_balance(LeftDepth, RightDepth, Depth, Balance).

map_assoc(Goal, Assoc) :-
    assoc_to_values(Assoc, Values),
    maplist(Goal, Values).

map_assoc(Goal, Assoc, Mapped) :-
    map_tree(Assoc, Goal, Mapped).

map_tree(t, _, t).
map_tree(t(Key, Old, Balance, Left, Right), Goal, t(Key, New, Balance, NewLeft, NewRight)) :-
    map_tree(Left, Goal, NewLeft),
    call(Goal, Old, New),
    map_tree(Right, Goal, NewRight).

max_assoc(t(Here, Stored, _, _, Right), Key, Value) :-
    (   Right == t
    ->  Key = Here, Value = Stored
    ;   max_assoc(Right, Key, Value)
    ).

min_assoc(t(Here, Stored, _, Left, _), Key, Value) :-
    (   Left == t
    ->  Key = Here, Value = Stored
    ;   min_assoc(Left, Key, Value)
    ).

put_assoc(Key, Assoc, Value, Updated) :-
    must_be_tree(Assoc),
    insert(Assoc, Key, Value, Tree, _),
    Updated = Tree.

% The last argument of insert and of the deletions says whether the depth changed.
insert(t, Key, Value, t(Key, Value, -, t, t), true).
insert(t(Here, Stored, Balance, Left, Right), Key, Value, Tree, Grew) :-
    (   Key @< Here
    ->  insert(Left, Key, Value, Changed, Deeper),
        (   Deeper == true
        ->  lean_left(Balance, Here, Stored, Changed, Right, Tree),
            ( Balance == (-) -> Grew = true ; Grew = false )
        ;   Tree = t(Here, Stored, Balance, Changed, Right),
            Grew = false
        )
    ;   Key == Here
    ->  Tree = t(Here, Value, Balance, Left, Right),
        Grew = false
    ;   insert(Right, Key, Value, Changed, Deeper),
        (   Deeper == true
        ->  lean_right(Balance, Here, Stored, Left, Changed, Tree),
            ( Balance == (-) -> Grew = true ; Grew = false )
        ;   Tree = t(Here, Stored, Balance, Left, Changed),
            Grew = false
        )
    ).

% The node whose left side gained a level on its right side, rotated if it must be.
lean_left(>, Key, Value, Left, Right, t(Key, Value, -, Left, Right)).
lean_left(-, Key, Value, Left, Right, t(Key, Value, <, Left, Right)).
lean_left(<, Key, Value, t(LeftKey, LeftValue, Lean, Outer, Inner), Right, Tree) :-
    (   Lean == (<)
    ->  Tree = t(LeftKey, LeftValue, -, Outer, t(Key, Value, -, Inner, Right))
    ;   Lean == (-)
    ->  Tree = t(LeftKey, LeftValue, >, Outer, t(Key, Value, <, Inner, Right))
    ;   Inner = t(TopKey, TopValue, TopLean, Low, High),
        split_balance(TopLean, LowLean, HighLean),
        Tree = t(TopKey, TopValue, -,
                 t(LeftKey, LeftValue, LowLean, Outer, Low),
                 t(Key, Value, HighLean, High, Right))
    ).

lean_right(<, Key, Value, Left, Right, t(Key, Value, -, Left, Right)).
lean_right(-, Key, Value, Left, Right, t(Key, Value, >, Left, Right)).
lean_right(>, Key, Value, Left, t(RightKey, RightValue, Lean, Inner, Outer), Tree) :-
    (   Lean == (>)
    ->  Tree = t(RightKey, RightValue, -, t(Key, Value, -, Left, Inner), Outer)
    ;   Lean == (-)
    ->  Tree = t(RightKey, RightValue, <, t(Key, Value, >, Left, Inner), Outer)
    ;   Inner = t(TopKey, TopValue, TopLean, Low, High),
        split_balance(TopLean, LowLean, HighLean),
        Tree = t(TopKey, TopValue, -,
                 t(Key, Value, LowLean, Left, Low),
                 t(RightKey, RightValue, HighLean, High, Outer))
    ).

split_balance(<, -, >).
split_balance(-, -, -).
split_balance(>, <, -).

del_min_assoc(Assoc, Key, Value, Rest) :-
    take_min(Assoc, Key, Value, Tree, _),
    Rest = Tree.

take_min(t(Here, Stored, Balance, Left, Right), Key, Value, Tree, Shrank) :-
    (   Left == t
    ->  Key = Here, Value = Stored, Tree = Right, Shrank = true
    ;   take_min(Left, Key, Value, Changed, Shallower),
        left_shrank(Shallower, Balance, Here, Stored, Changed, Right, Tree, Shrank)
    ).

del_max_assoc(Assoc, Key, Value, Rest) :-
    take_max(Assoc, Key, Value, Tree, _),
    Rest = Tree.

take_max(t(Here, Stored, Balance, Left, Right), Key, Value, Tree, Shrank) :-
    (   Right == t
    ->  Key = Here, Value = Stored, Tree = Left, Shrank = true
    ;   take_max(Right, Key, Value, Changed, Shallower),
        right_shrank(Shallower, Balance, Here, Stored, Left, Changed, Tree, Shrank)
    ).

del_assoc(Key, Assoc, Value, Rest) :-
    must_be_tree(Assoc),
    take(Assoc, Key, Value, Tree, _),
    Rest = Tree.

take(t(Here, Stored, Balance, Left, Right), Key, Value, Tree, Shrank) :-
    (   Key @< Here
    ->  take(Left, Key, Value, Changed, Shallower),
        left_shrank(Shallower, Balance, Here, Stored, Changed, Right, Tree, Shrank)
    ;   Key == Here
    ->  Value = Stored,
        join(Balance, Left, Right, Tree, Shrank)
    ;   take(Right, Key, Value, Changed, Shallower),
        right_shrank(Shallower, Balance, Here, Stored, Left, Changed, Tree, Shrank)
    ).

% The new root comes from the deeper side.
join(Balance, Left, Right, Tree, Shrank) :-
    (   Left == t
    ->  Tree = Right, Shrank = true
    ;   Right == t
    ->  Tree = Left, Shrank = true
    ;   Balance == (>)
    ->  take_min(Right, Key, Value, Changed, Shallower),
        right_shrank(Shallower, Balance, Key, Value, Left, Changed, Tree, Shrank)
    ;   take_max(Left, Key, Value, Changed, Shallower),
        left_shrank(Shallower, Balance, Key, Value, Changed, Right, Tree, Shrank)
    ).

left_shrank(false, Balance, Key, Value, Left, Right, t(Key, Value, Balance, Left, Right), false).
left_shrank(true, Balance, Key, Value, Left, Right, Tree, Shrank) :-
    lean_right(Balance, Key, Value, Left, Right, Tree),
    became_level(Tree, Shrank).

right_shrank(false, Balance, Key, Value, Left, Right, t(Key, Value, Balance, Left, Right), false).
right_shrank(true, Balance, Key, Value, Left, Right, Tree, Shrank) :-
    lean_left(Balance, Key, Value, Left, Right, Tree),
    became_level(Tree, Shrank).

became_level(t(_, _, Balance, _, _), Level) :-
    ( Balance == (-) -> Level = true ; Level = false ).
