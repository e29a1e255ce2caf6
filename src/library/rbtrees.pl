% Red-black trees: t(Nil, Root), with nodes red/4 and black/4 of (Left, Key, Value, Right).
% Nil is black('', _, _, ''): a node is a leaf exactly when its left child is ''.
% No red node has a red child, and every path holds the same number of black nodes.

:- module(rbtrees,
          [ is_rbtree/1, list_to_rbtree/2, ord_list_to_rbtree/2, rb_apply/4, rb_clone/3,
            rb_del_max/4, rb_del_min/4, rb_delete/3, rb_delete/4, rb_empty/1, rb_fold/4, rb_in/3,
            rb_insert/4, rb_insert_new/4, rb_keys/2, rb_lookup/3, rb_map/2, rb_map/3, rb_max/3,
            rb_min/3, rb_new/1, rb_next/4, rb_partial_map/4, rb_previous/4, rb_size/2, rb_update/4,
            rb_update/5, rb_visit/2
          ]).

:- meta_predicate
    rb_apply(+, +, 2, -), rb_fold(3, +, +, -), rb_map(?, 1), rb_map(+, 2, -),
    rb_partial_map(+, +, 2, -).

rb_new(t(Nil, Nil)) :-
    Nil = black('', _, _, '').

rb_empty(Tree) :-
    rb_new(Tree).

% Takes an inner node apart; fails for the leaf.
inner(red(Left, Key, Value, Right), red, Left, Key, Value, Right).
inner(black(Left, Key, Value, Right), black, Left, Key, Value, Right) :-
    Left \== ''.

node(red, Left, Key, Value, Right, red(Left, Key, Value, Right)).
node(black, Left, Key, Value, Right, black(Left, Key, Value, Right)).

leaf(black('', _, _, _)).

rb_lookup(Key, Value, t(_, Root)) =>
    '$find_node'(Root, Key, 2, 1, 4, Node),
    inner(Node, _, _, _, Value, _).

rb_min(t(_, Root), Key, Value) => least(Root, Key, Value).

rb_max(t(_, Root), Key, Value) => greatest(Root, Key, Value).

least(Node, Key, Value) :-
    inner(Node, _, Left, Here, Stored, _),
    (   leaf(Left)
    ->  Key = Here, Value = Stored
    ;   least(Left, Key, Value)
    ).

greatest(Node, Key, Value) :-
    inner(Node, _, _, Here, Stored, Right),
    (   leaf(Right)
    ->  Key = Here, Value = Stored
    ;   greatest(Right, Key, Value)
    ).

rb_next(t(_, Root), Key, Next, Value) =>
    following(Root, Key, none, Found),
    Found = Next-Value.

following(Node, Key, Above, Found) :-
    inner(Node, _, Left, Here, Stored, Right),
    (   Key @< Here
    ->  following(Left, Key, Here-Stored, Found)
    ;   Key \== Here
    ->  following(Right, Key, Above, Found)
    ;   least(Right, Next, Value)
    ->  Found = Next-Value
    ;   Found = Above
    ).

rb_previous(t(_, Root), Key, Previous, Value) =>
    preceding(Root, Key, none, Found),
    Found = Previous-Value.

preceding(Node, Key, Below, Found) :-
    inner(Node, _, Left, Here, Stored, Right),
    (   Key @> Here
    ->  preceding(Right, Key, Here-Stored, Found)
    ;   Key \== Here
    ->  preceding(Left, Key, Below, Found)
    ;   greatest(Left, Previous, Value)
    ->  Found = Previous-Value
    ;   Found = Below
    ).

rb_update(Tree, Key, New, Updated) :-
    rb_update(Tree, Key, _, New, Updated).

rb_update(t(Nil, Root), Key, Old, New, Updated) =>
    update(Root, Key, Old, New, Changed),
    Updated = t(Nil, Changed).

update(Node, Key, Old, New, Updated) :-
    inner(Node, Colour, Left, Here, Stored, Right),
    (   Key @< Here
    ->  node(Colour, Changed, Here, Stored, Right, Updated),
        update(Left, Key, Old, New, Changed)
    ;   Key == Here
    ->  Old = Stored,
        node(Colour, Left, Here, New, Right, Updated)
    ;   node(Colour, Left, Here, Stored, Changed, Updated),
        update(Right, Key, Old, New, Changed)
    ).

rb_apply(Tree, Key, Goal, Updated) :-
    rb_update(Tree, Key, Old, New, Updated),
    call(Goal, Old, New).

rb_in(Key, Value, t(_, Root)) =>
    each_pair(Root, Key, Value).

each_pair(Node, Key, Value) :-
    inner(Node, _, Left, Here, Stored, Right),
    (   each_pair(Left, Key, Value)
    ;   Key = Here, Value = Stored
    ;   each_pair(Right, Key, Value)
    ).

rb_insert(t(Nil, Root), Key, Value, Updated) =>
    insert(Root, Key, Value, replace, Changed),
    blacken(Changed, Black),
    Updated = t(Nil, Black).

rb_insert_new(t(Nil, Root), Key, Value, Updated) =>
    insert(Root, Key, Value, refuse, Changed),
    blacken(Changed, Black),
    Updated = t(Nil, Black).

insert(Node, Key, Value, Existing, Tree) :-
    (   inner(Node, Colour, Left, Here, Stored, Right)
    ->  (   Key @< Here
        ->  insert(Left, Key, Value, Existing, Changed),
            mend_left(Colour, Changed, Here, Stored, Right, Tree)
        ;   Key == Here
        ->  Existing == replace,
            node(Colour, Left, Key, Value, Right, Tree)
        ;   insert(Right, Key, Value, Existing, Changed),
            mend_right(Colour, Left, Here, Stored, Changed, Tree)
        )
    ;   Tree = red(Node, Key, Value, Node)
    ).

blacken(red(Left, Key, Value, Right), black(Left, Key, Value, Right)).
blacken(black(Left, Key, Value, Right), black(Left, Key, Value, Right)).

% A black node resolves two reds in a row beneath it: it passes red up, or rotates.
mend_left(red, Left, Key, Value, Right, red(Left, Key, Value, Right)).
mend_left(black, Left, Key, Value, Right, Tree) :-
    (   red_pair(Left, A, Key1, Value1, B, Key2, Value2, C)
    ->  (   Right = red(_, _, _, _)
        ->  push_black_down(Left, Key, Value, Right, Tree)
        ;   Tree = black(red(A, Key1, Value1, B), Key2, Value2, red(C, Key, Value, Right))
        )
    ;   Tree = black(Left, Key, Value, Right)
    ).

mend_right(red, Left, Key, Value, Right, red(Left, Key, Value, Right)).
mend_right(black, Left, Key, Value, Right, Tree) :-
    (   red_pair(Right, A, Key1, Value1, B, Key2, Value2, C)
    ->  (   Left = red(_, _, _, _)
        ->  push_black_down(Left, Key, Value, Right, Tree)
        ;   Tree = black(red(Left, Key, Value, A), Key1, Value1, red(B, Key2, Value2, C))
        )
    ;   Tree = black(Left, Key, Value, Right)
    ).

% A red node with a red child, as its two entries and three subtrees in key order.
red_pair(red(Left, Key, Value, Right), A, Key1, Value1, B, Key2, Value2, C) :-
    (   Left = red(A, Key1, Value1, B)
    ->  Key2 = Key, Value2 = Value, C = Right
    ;   Right = red(B, Key2, Value2, C),
        A = Left, Key1 = Key, Value1 = Value
    ).

push_black_down(Left, Key, Value, Right, red(BlackLeft, Key, Value, BlackRight)) :-
    blacken(Left, BlackLeft),
    blacken(Right, BlackRight).

rb_delete(Tree, Key, Rest) :-
    rb_delete(Tree, Key, _, Rest).

rb_delete(t(Nil, Root), Key, Value, Rest) =>
    take(Root, Key, Value, Changed, _),
    blacken(Changed, Black),
    Rest = t(Nil, Black).

rb_del_min(Tree, Key, Value, Rest) :-
    rb_min(Tree, Key, Value),
    rb_delete(Tree, Key, _, Rest).

rb_del_max(Tree, Key, Value, Rest) :-
    rb_max(Tree, Key, Value),
    rb_delete(Tree, Key, _, Rest).

% Short says whether the paths of Tree lost a black node.
take(Node, Key, Value, Tree, Short) :-
    inner(Node, Colour, Left, Here, Stored, Right),
    (   Key @< Here
    ->  take(Left, Key, Value, Changed, Lost),
        refill_left(Lost, Colour, Changed, Here, Stored, Right, Tree, Short)
    ;   Key \== Here
    ->  take(Right, Key, Value, Changed, Lost),
        refill_right(Lost, Colour, Left, Here, Stored, Changed, Tree, Short)
    ;   Value = Stored,
        (   least(Right, Next, NextValue)
        ->  take(Right, Next, _, Changed, Lost),
            refill_right(Lost, Colour, Left, Next, NextValue, Changed, Tree, Short)
        ;   blacken(Left, Tree),
            ( Colour == black, leaf(Left) -> Short = true ; Short = false )
        )
    ).

refill_left(false, Colour, Left, Key, Value, Right, Tree, false) :-
    node(Colour, Left, Key, Value, Right, Tree).
refill_left(true, Colour, Left, Key, Value, Sibling, Tree, Short) :-
    inner(Sibling, SiblingColour, Near, Key1, Value1, Far),
    (   SiblingColour == red
    ->  refill_left(true, red, Left, Key, Value, Near, Low, _),
        Tree = black(Low, Key1, Value1, Far),
        Short = false
    ;   Far = red(_, _, _, _)
    ->  blacken(Far, High),
        node(Colour, black(Left, Key, Value, Near), Key1, Value1, High, Tree),
        Short = false
    ;   Near = red(A, Key2, Value2, B)
    ->  node(Colour, black(Left, Key, Value, A), Key2, Value2, black(B, Key1, Value1, Far), Tree),
        Short = false
    ;   Tree = black(Left, Key, Value, red(Near, Key1, Value1, Far)),
        ( Colour == black -> Short = true ; Short = false )
    ).

refill_right(false, Colour, Left, Key, Value, Right, Tree, false) :-
    node(Colour, Left, Key, Value, Right, Tree).
refill_right(true, Colour, Sibling, Key, Value, Right, Tree, Short) :-
    inner(Sibling, SiblingColour, Far, Key1, Value1, Near),
    (   SiblingColour == red
    ->  refill_right(true, red, Near, Key, Value, Right, High, _),
        Tree = black(Far, Key1, Value1, High),
        Short = false
    ;   Far = red(_, _, _, _)
    ->  blacken(Far, Low),
        node(Colour, Low, Key1, Value1, black(Near, Key, Value, Right), Tree),
        Short = false
    ;   Near = red(A, Key2, Value2, B)
    ->  node(Colour, black(Far, Key1, Value1, A), Key2, Value2, black(B, Key, Value, Right), Tree),
        Short = false
    ;   Tree = black(red(Far, Key1, Value1, Near), Key, Value, Right),
        ( Colour == black -> Short = true ; Short = false )
    ).

rb_visit(t(_, Root), Pairs) =>
    in_order(Root, Pairs, []).

in_order(Node, Pairs, Tail) :-
    (   inner(Node, _, Left, Key, Value, Right)
    ->  in_order(Left, Pairs, [Key-Value|Later]),
        in_order(Right, Later, Tail)
    ;   Pairs = Tail
    ).

rb_keys(Tree, Keys) :-
    rb_visit(Tree, Pairs),
    pairs_keys(Pairs, Keys).

rb_size(Tree, Size) :-
    rb_visit(Tree, Pairs),
    length(Pairs, Size).

rb_map(Tree, Goal) :-
    rb_visit(Tree, Pairs),
    pairs_values(Pairs, Values),
    maplist(Goal, Values).

rb_map(t(Nil, Root), Goal, Mapped) =>
    Mapped = t(Nil, Changed),
    map_nodes(Root, Goal, Changed).

map_nodes(Node, Goal, Mapped) :-
    (   inner(Node, Colour, Left, Key, Old, Right)
    ->  node(Colour, NewLeft, Key, New, NewRight, Mapped),
        call(Goal, Old, New),
        map_nodes(Left, Goal, NewLeft),
        map_nodes(Right, Goal, NewRight)
    ;   Mapped = Node
    ).

rb_fold(Goal, Tree, Start, End) :-
    rb_visit(Tree, Pairs),
    foldl(Goal, Pairs, Start, End).

rb_clone(Tree, Clone, Pairs) :-
    rb_map(Tree, forget, Clone),
    rb_visit(Clone, Pairs).

forget(_, _).

rb_partial_map(t(Nil, Root), Keys, Goal, Mapped) =>
    is_ordset(Keys),
    foldl(apply_at(Goal), Keys, t(Nil, Root), Mapped).

apply_at(Goal, Key, Tree, Updated) :-
    rb_apply(Tree, Key, Goal, Updated).

list_to_rbtree(Pairs, Tree) :-
    sort(Pairs, Sorted),
    ord_list_to_rbtree(Sorted, Tree).

% The full levels are black and the partial one below them is red.
ord_list_to_rbtree(Pairs, t(Nil, Root)) :-
    must_be(list, Pairs),
    rb_new(t(Nil, _)),
    length(Pairs, Count),
    Levels is msb(Count + 1),
    build(Count, Levels, Nil, Pairs, [], Root).

build(0, _, Nil, Pairs, Pairs, Nil) :- !.
build(Count, Levels, Nil, Pairs, Rest, Node) :-
    ( Levels > 0 -> Colour = black ; Colour = red ),
    Below is Levels - 1,
    RightCount is Count // 2,
    LeftCount is Count - 1 - RightCount,
    build(LeftCount, Below, Nil, Pairs, [Key-Value|Later], Left),
    build(RightCount, Below, Nil, Later, Rest, Right),
    node(Colour, Left, Key, Value, Right, Node).

is_rbtree(Tree) :-
    nonvar(Tree),
    Tree = t(_, Root),
    black_height(Root, black, _),
    rb_keys(Tree, Keys),
    is_ordset(Keys).

black_height(Node, Parent, Height) :-
    nonvar(Node),
    (   inner(Node, Colour, Left, _, _, Right)
    ->  black_height(Left, Colour, Below),
        black_height(Right, Colour, Below),
        (   Colour == black
        ->  Height is Below + 1
        ;   Parent == black,
            Height = Below
        )
    ;   leaf(Node),
        Height = 0
    ).
