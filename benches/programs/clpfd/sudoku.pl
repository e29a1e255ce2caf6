% Two hard sudokus, each shown to have one solution.
:- use_module(library(clpfd)).

sudoku(Rows) :-
    append(Rows, Cells),
    Cells ins 1..9,
    transpose(Rows, Columns),
    boxes(Rows, Boxes),
    maplist(maplist(all_distinct), [Rows, Columns, Boxes]),
    labeling([ff], Cells).

boxes([], []).
boxes([[], [], []|Rows], Boxes) :- boxes(Rows, Boxes).
boxes([[A,B,C|R1], [D,E,F|R2], [G,H,I|R3]|Rows], [[A,B,C,D,E,F,G,H,I]|Boxes]) :- boxes([R1, R2, R3|Rows], Boxes).

puzzle([[1,_,_,_,_,7,_,9,_], [_,3,_,_,2,_,_,_,8], [_,_,9,6,_,_,5,_,_],
        [_,_,5,3,_,_,9,_,_], [_,1,_,_,8,_,_,_,2], [6,_,_,_,_,4,_,_,_],
        [3,_,_,_,_,_,_,1,_], [_,4,_,_,_,_,_,_,7], [_,_,7,_,_,_,3,_,_]]).
puzzle([[_,_,5,3,_,_,_,_,_], [8,_,_,_,_,_,_,2,_], [_,7,_,_,1,_,5,_,_],
        [4,_,_,_,_,5,3,_,_], [_,1,_,_,7,_,_,_,6], [_,_,3,2,_,_,_,8,_],
        [_,6,_,5,_,_,_,_,9], [_,_,4,_,_,_,_,3,_], [_,_,_,_,_,9,7,_,_]]).

main :- forall((puzzle(Rows), sudoku(Rows)), maplist(writeln, Rows)).
