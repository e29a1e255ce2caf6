% Red-black trees whose changes survive backtracking.

:- module(nb_rbtrees,
          [ nb_rb_get_node/3, nb_rb_insert/3, nb_rb_node_value/2, nb_rb_set_node_value/2 ]).

nb_rb_insert(Tree, Key, Value) :-
    (   nb_rb_get_node(Tree, Key, Node)
    ->  nb_rb_set_node_value(Node, Value)
    ;   duplicate_term(Key-Value, NewKey-NewValue),
        rb_insert_new(Tree, NewKey, NewValue, t(_, Root)),
        settled(Root, NewKey, 2, Settled),
        nb_linkarg(2, Tree, Settled)
    ).

% Rebuilds the nodes that an insertion can have made, which lie within two levels of its path, so
% that they hold no binding that backtracking could undo.
settled(Node, Key, Depth, Settled) :-
    Node =.. [Colour, Left, Here, Value, Right],
    (   ( Left == '' ; Depth < 0 )
    ->  Settled = Node
    ;   Aside is Depth - 1,
        ( Depth == 2, Key @< Here -> LeftDepth = 2 ; LeftDepth = Aside ),
        ( Depth == 2, Key @> Here -> RightDepth = 2 ; RightDepth = Aside ),
        settled(Left, Key, LeftDepth, NewLeft),
        settled(Right, Key, RightDepth, NewRight),
        Settled =.. [Colour, NewLeft, Here, Value, NewRight]
    ).

nb_rb_get_node(t(_, Root), Key, Node) :-
    '$find_node'(Root, Key, 2, 1, 4, Node),
    Node \= black('', _, _, _).

nb_rb_node_value(Node, Value) :-
    arg(3, Node, Value).

nb_rb_set_node_value(Node, Value) :-
    nb_setarg(3, Node, Value).
