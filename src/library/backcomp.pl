% Old names that textbooks and older programs still use.

:- module(backward_compatibility,
          [ 'C'/3, checklist/2, concat/3, concat_atom/2, concat_atom/3, displayq/1, displayq/2,
            feature/2, flush/0, free_variables/2, hash_term/2, merge/3, merge_set/3, proper_list/1,
            set_feature/2, setup_and_call_cleanup/3, sformat/2, sformat/3, string_to_atom/2,
            string_to_list/2, sublist/3, substring/4, sumlist/2, write_ln/1
          ]).

:- meta_predicate checklist(1, +), setup_and_call_cleanup(0, 0, 0), sublist(1, +, ?).

'C'([Token|Rest], Token, Rest).
checklist(Goal, List) :- maplist(Goal, List).
concat(Left, Right, Whole) :- atom_concat(Left, Right, Whole).
concat_atom(Parts, Whole) :- atomic_list_concat(Parts, Whole).
concat_atom(Parts, Separator, Whole) :- atomic_list_concat(Parts, Separator, Whole).
displayq(Term) :- displayq(current_output, Term).
displayq(Stream, Term) :- write_term(Stream, Term, [ignore_ops(true), quoted(true)]).
feature(Flag, Value) :- current_prolog_flag(Flag, Value).
flush :- flush_output.
free_variables(Term, Variables) :- term_variables(Term, Variables).
hash_term(Term, Hash) :- term_hash(Term, Hash).
merge(Left, Right, Merged) :- append(Left, Right, Both), msort(Both, Merged).
merge_set(Left, Right, Union) :- ord_union(Left, Right, Union).
proper_list(Term) :- is_list(Term).
set_feature(Flag, Value) :- set_prolog_flag(Flag, Value).
setup_and_call_cleanup(Setup, Goal, Cleanup) :- setup_call_cleanup(Setup, Goal, Cleanup).
sformat(String, Format) :- sformat(String, Format, []).
sformat(String, Format, Arguments) :- format(string(String), Format, Arguments).
string_to_atom(String, Atom) :- atom_string(Atom, String).
string_to_list(String, Codes) :- string_codes(String, Codes).
sublist(Test, List, Kept) :- include(Test, List, Kept).
substring(String, From, Length, Part) :- Before is From - 1, sub_string(String, Before, Length, _, Part).
sumlist(Numbers, Sum) :- sum_list(Numbers, Sum).
write_ln(Term) :- writeln(Term).
