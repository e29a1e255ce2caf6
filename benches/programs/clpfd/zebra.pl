% The zebra puzzle, posted and solved many times. Each variable is the number of a house.
:- use_module(library(clpfd)).

zebra(Owner) :-
    Nations = [English, Spanish, Ukrainian, Norwegian, Japanese],
    Groups = [ Nations, [Red, Green, Ivory, Yellow, Blue], [Dog, Snails, Fox, Horse, Zebra],
               [Coffee, Tea, Milk, Juice, _Water], [OldGold, Kools, Chesterfield, LuckyStrike, Parliament]
             ],
    append(Groups, Houses),
    Houses ins 1..5,
    maplist(all_different, Groups),
    English #= Red, Spanish #= Dog, Coffee #= Green, Ukrainian #= Tea, Green #= Ivory + 1,
    OldGold #= Snails, Kools #= Yellow, Milk #= 3, Norwegian #= 1, abs(Chesterfield - Fox) #= 1,
    abs(Kools - Horse) #= 1, LuckyStrike #= Juice, Japanese #= Parliament, abs(Norwegian - Blue) #= 1,
    label(Houses),
    nth1(Position, Nations, Zebra),
    nth1(Position, [english, spanish, ukrainian, norwegian, japanese], Owner).

main :- findall(Owner, (between(1, 450, _), zebra(Owner)), Owners), sort(Owners, Distinct), writeln(Distinct).
