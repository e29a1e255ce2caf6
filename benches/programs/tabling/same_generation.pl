% Mutual dependence between many tables: cousins in a family tree.
:- table same_generation/2.

parent(Child, Parent) :- Child > 1, Parent is Child // 2.

child(Parent, Child) :- between(0, 1, Side), Child is 2 * Parent + Side, Child < 1500.

same_generation(Person, Person).
same_generation(Person, Cousin) :- parent(Person, Parent), same_generation(Parent, Aunt), child(Aunt, Cousin).

main :- aggregate_all(count, (between(1, 1499, Person), same_generation(Person, _)), Count), writeln(Count).
