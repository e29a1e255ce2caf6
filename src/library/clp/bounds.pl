% The forerunner of clpfd, which older course work loads. Its constraints are posted as clpfd's.

:- module(bounds,
          [ op(760, yfx, #<=>), op(750, xfy, #=>), op(750, yfx, #<=), op(740, yfx, #\/), op(730, yfx, #\),
            op(720, yfx, #/\), op(710, fy, #\), op(700, xfx, #>), op(700, xfx, #<), op(700, xfx, #>=),
            op(700, xfx, #=<), op(700, xfx, #=), op(700, xfx, #\=), op(700, xfx, in), op(550, xfx, ..),
            (#=)/2, (#\=)/2, (#<)/2, (#>)/2, (#=<)/2, (#>=)/2, (in)/2, (#\)/1, (#\)/2, (#/\)/2, (#\/)/2,
            (#<=>)/2, (#=>)/2, (#<=)/2, all_different/1, sum/3, lex_chain/1, serialized/2, tuples_in/2,
            indomain/1, label/1, labeling/2
          ]).

:- use_module(library(clpfd),
              [ (ins)/2, all_different/1, sum/3, lex_chain/1, serialized/2, tuples_in/2, indomain/1, label/1,
                labeling/2
              ]).

Variables in Low..High :-
    Least is Low,
    Most is High,
    ( is_list(Variables) -> ins(Variables, Least..Most) ; ins([Variables], Least..Most) ).

Left #= Right :- post(Left #= Right).
Left #\= Right :- post(Left #\= Right).
Left #< Right :- post(Left #< Right).
Left #> Right :- post(Left #> Right).
Left #=< Right :- post(Left #=< Right).
Left #>= Right :- post(Left #>= Right).
#\ Formula :- post(#\ Formula).
Left #\ Right :- post(Left #\ Right).
Left #/\ Right :- post(Left #/\ Right).
Left #\/ Right :- post(Left #\/ Right).
Left #<=> Right :- post(Left #<=> Right).
Left #=> Right :- post(Left #=> Right).
Left #<= Right :- post(Left #<= Right).

post(Old) :-
    respelt(Old, New),
    call(clpfd:New).

respelt(Old, New) :-
    (   compound(Old)
    ->  Old =.. [OldName|OldArguments],
        ( new_name(OldName, Name) -> true ; Name = OldName ),
        maplist(respelt, OldArguments, Arguments),
        New =.. [Name|Arguments]
    ;   New = Old
    ).

new_name(#<=>, #<==>).
new_name(#=>, #==>).
new_name(#<=, #<==).
new_name(/, //).
