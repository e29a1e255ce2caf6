% Directed graphs as ordered lists of Vertex-Neighbours, each Neighbours an ordered set.

:- module(ugraphs,
          [ add_edges/3, add_vertices/3, complement/2, compose/3, connect_ugraph/3, del_edges/3,
            del_vertices/3, edges/2, neighbors/3, neighbours/3, reachable/3, top_sort/2,
            top_sort/3, transitive_closure/2, transpose_ugraph/2, ugraph_union/3, vertices/2,
            vertices_edges_to_ugraph/3
          ]).

vertices(Graph, Vertices) :-
    pairs_keys(Graph, Vertices).

edges(Graph, Edges) :-
    foldl(edges_from, Graph, Edges, []).

edges_from(Vertex-Targets, Edges, Tail) :-
    foldl(edge_to(Vertex), Targets, Edges, Tail).

edge_to(Vertex, Target, [Vertex-Target|Tail], Tail).

vertices_edges_to_ugraph(Vertices, Edges, Graph) :-
    sort(Edges, Sorted),
    pairs_keys_values(Sorted, Sources, Targets),
    append([Vertices, Sources, Targets], Mentioned),
    without_edges(Mentioned, Bare),
    group_pairs_by_key(Sorted, Connected),
    ugraph_union(Bare, Connected, Graph).

without_edges(Vertices, Graph) :-
    sort(Vertices, Sorted),
    maplist(isolated, Sorted, Graph).

isolated(Vertex, Vertex-[]).

add_vertices(Graph, Vertices, Larger) :-
    without_edges(Vertices, Bare),
    ugraph_union(Graph, Bare, Larger).

del_vertices(Graph, Vertices, Smaller) :-
    sort(Vertices, Unwanted),
    convlist(row_without(Unwanted), Graph, Smaller).

row_without(Unwanted, Vertex-Targets, Vertex-Kept) :-
    \+ ord_memberchk(Vertex, Unwanted),
    ord_subtract(Targets, Unwanted, Kept).

add_edges(Graph, Edges, Larger) :-
    vertices_edges_to_ugraph([], Edges, Added),
    ugraph_union(Graph, Added, Larger).

del_edges(Graph, Edges, Smaller) :-
    vertices_edges_to_ugraph([], Edges, Unwanted),
    maplist(subtract_row(Unwanted), Graph, Smaller).

subtract_row(Unwanted, Vertex-Targets, Vertex-Kept) :-
    targets(Unwanted, Vertex, Dropped),
    ord_subtract(Targets, Dropped, Kept).

ugraph_union([], Graph, Graph).
ugraph_union([Vertex-Targets|Rows], Graph, Union) :-
    (   Graph = [Other-OtherTargets|OtherRows]
    ->  (   Vertex @< Other
        ->  Union = [Vertex-Targets|More],
            ugraph_union(Rows, Graph, More)
        ;   Vertex == Other
        ->  ord_union(Targets, OtherTargets, Both),
            Union = [Vertex-Both|More],
            ugraph_union(Rows, OtherRows, More)
        ;   Union = [Other-OtherTargets|More],
            ugraph_union([Vertex-Targets|Rows], OtherRows, More)
        )
    ;   Union = [Vertex-Targets|Rows]
    ).

neighbours(Vertex, [Other-Targets|Rows], Neighbours) :-
    (   Vertex == Other
    ->  Neighbours = Targets
    ;   neighbours(Vertex, Rows, Neighbours)
    ).

neighbors(Vertex, Graph, Neighbours) :-
    neighbours(Vertex, Graph, Neighbours).

targets(Graph, Vertex, Targets) :-
    (   neighbours(Vertex, Graph, Found)
    ->  Targets = Found
    ;   Targets = []
    ).

transpose_ugraph(Graph, Transposed) :-
    vertices(Graph, Vertices),
    edges(Graph, Edges),
    transpose_pairs(Edges, Reversed),
    vertices_edges_to_ugraph(Vertices, Reversed, Transposed).

complement(Graph, Complement) :-
    vertices(Graph, Vertices),
    maplist(missing_edges(Vertices), Graph, Complement).

missing_edges(Vertices, Vertex-Targets, Vertex-Missing) :-
    ord_add_element(Targets, Vertex, Present),
    ord_subtract(Vertices, Present, Missing).

compose(First, Second, Composed) :-
    vertices(Second, Vertices),
    add_vertices(First, Vertices, Whole),
    maplist(two_steps(Second), Whole, Composed).

two_steps(Graph, Vertex-Middles, Vertex-Ends) :-
    maplist(targets(Graph), Middles, Sets),
    ord_union(Sets, Ends).

transitive_closure(Graph, Closure) :-
    vertices(Graph, Vertices),
    foldl(close_through, Vertices, Graph, Closure).

% One round of Warshall's algorithm.
close_through(Middle, Graph, Closed) :-
    neighbours(Middle, Graph, Beyond),
    maplist(extend_row(Middle, Beyond), Graph, Closed).

extend_row(Middle, Beyond, Vertex-Targets, Vertex-Extended) :-
    (   ord_memberchk(Middle, Targets)
    ->  ord_union(Targets, Beyond, Extended)
    ;   Extended = Targets
    ).

reachable(Start, Graph, Reached) :-
    spread([Start], Graph, [Start], Reached).

spread([], _, Reached, Reached).
spread([Vertex|Pending], Graph, Seen, Reached) :-
    neighbours(Vertex, Graph, Targets),
    ord_union(Seen, Targets, More, New),
    append(New, Pending, Agenda),
    spread(Agenda, Graph, More, Reached).

top_sort(Graph, Sorted) :-
    top_sort(Graph, [], Sorted).

% The tail comes before the list, as in SWI-Prolog 9.0. Vertices become ready in stack order.
top_sort(Graph, Tail, Sorted) :-
    transpose_ugraph(Graph, Transposed),
    maplist(count_sources, Transposed, Counts),
    convlist(unblocked, Counts, Ready),
    ord_list_to_assoc(Counts, Waiting),
    ord_list_to_assoc(Graph, Rows),
    emit_ready(Ready, Rows, Waiting, Vertices),
    same_length(Vertices, Graph),
    append(Vertices, Tail, Sorted).

count_sources(Vertex-Sources, Vertex-Count) :-
    length(Sources, Count).

unblocked(Vertex-0, Vertex).

emit_ready([], _, _, []).
emit_ready([Vertex|Ready], Rows, Waiting, [Vertex|Vertices]) :-
    get_assoc(Vertex, Rows, Targets),
    foldl(release, Targets, Ready-Waiting, NextReady-NextWaiting),
    emit_ready(NextReady, Rows, NextWaiting, Vertices).

release(Vertex, Ready-Waiting, NextReady-NextWaiting) :-
    get_assoc(Vertex, Waiting, Count, NextWaiting, Fewer),
    Fewer is Count - 1,
    ( Fewer == 0 -> NextReady = [Vertex|Ready] ; NextReady = Ready ).

connect_ugraph([], 0, []).
connect_ugraph([First-Targets|Rows], Start, [Start-Vertices, First-Targets|Rows]) :-
    must_be(nonvar, First),
    vertices([First-Targets|Rows], Vertices),
    ( number(First) -> Start is First - 1 ; Start = 0 ).
