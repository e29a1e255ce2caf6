% The older names of library(ordsets).

:- module(oset,
          [ oset_addel/3, oset_delel/3, oset_diff/3, oset_dint/2, oset_dunion/2, oset_int/3,
            oset_is/1, oset_power/2, oset_union/3
          ]).

oset_addel(Set, Item, Larger) :- ord_add_element(Set, Item, Larger).
oset_delel(Set, Item, Smaller) :- ord_del_element(Set, Item, Smaller).
oset_diff(Set, Unwanted, Kept) :- ord_subtract(Set, Unwanted, Kept).
oset_dint(Sets, Common) :- ord_intersection(Sets, Common).
oset_dunion(Sets, Union) :- ord_union(Sets, Union).
oset_int(Left, Right, Common) :- ord_intersection(Left, Right, Common).
oset_is(Set) :- is_ordset(Set).
oset_power(Set, Subsets) :- setof(Subset, Rest^subseq(Set, Subset, Rest), Subsets).
oset_union(Left, Right, Union) :- ord_union(Left, Right, Union).
