% Red-black trees whose changes survive backtracking.

:- module(nb_rbtrees,
          [ nb_rb_get_node/3, nb_rb_insert/3, nb_rb_node_value/2, nb_rb_set_node_value/2 ]).

nb_rb_insert(Tree, Key, Value) :-
    (   nb_rb_get_node(Tree, Key, Node)
    ->  nb_rb_set_node_value(Node, Value)
    ;   duplicate_term(Key-Value, NewKey-NewValue),
        rb_insert_new(Tree, NewKey, NewValue, t(_, Root)),
        nb_linkarg(2, Tree, Root)
    ).

nb_rb_get_node(t(_, Root), Key, Node) :-
    '$find_node'(Root, Key, 2, 1, 4, Node),
    Node \= black('', _, _, _).

nb_rb_node_value(Node, Value) :-
    arg(3, Node, Value).

nb_rb_set_node_value(Node, Value) :-
    nb_setarg(3, Node, Value).
