% Old names that textbooks and older programs still use.

:- module(backward_compatibility,
          [ 'C'/3, checklist/2, concat/3, concat_atom/2, concat_atom/3, convert_time/2, convert_time/8,
            displayq/1, displayq/2, export_list/2, feature/2, flush/0, free_variables/2, hash/1, hash_term/2,
            index/1, merge/3, merge_set/3, proper_list/1, read_clause/1, read_clause/2, read_pending_input/3,
            set_feature/2, setup_and_call_cleanup/3, sformat/2, sformat/3, string_to_atom/2,
            string_to_list/2, sublist/3, substring/4, sumlist/2, write_ln/1
          ]).

:- meta_predicate checklist(1, +), setup_and_call_cleanup(0, 0, 0), sublist(1, +, ?).

'C'([Token|Rest], Token, Rest).
checklist(Goal, List) :- maplist(Goal, List).
concat(Left, Right, Whole) :- atom_concat(Left, Right, Whole).
concat_atom(Parts, Whole) :- atomic_list_concat(Parts, Whole).
concat_atom(Parts, Separator, Whole) :- atomic_list_concat(Parts, Separator, Whole).
convert_time(Stamp, Text) :- format_time(string(Text), '%+', Stamp).
convert_time(Stamp, Year, Month, Day, Hour, Minute, Second, Millisecond) :-
    stamp_date_time(Stamp, date(Year, Month, Day, Hour, Minute, Seconds, _, _, _), local),
    Second is truncate(Seconds),
    Millisecond is round((Seconds - Second) * 1000).
displayq(Term) :- displayq(current_output, Term).
displayq(Stream, Term) :- write_term(Stream, Term, [ignore_ops(true), quoted(true)]).
export_list(Module, Exports) :- module_property(Module, exports(Exports)).
feature(Flag, Value) :- current_prolog_flag(Flag, Value).
flush :- flush_output.
free_variables(Term, Variables) :- term_variables(Term, Variables).
hash(Predicate) :- has_no_effect(hash(Predicate)).
hash_term(Term, Hash) :- term_hash(Term, Hash).
index(Head) :- has_no_effect(index(Head)).
merge(Left, Right, Merged) :- append(Left, Right, Both), msort(Both, Merged).
merge_set(Left, Right, Union) :- ord_union(Left, Right, Union).
proper_list(Term) :- is_list(Term).
read_clause(Term) :- read(Term).
read_clause(Stream, Term) :- read(Stream, Term).
read_pending_input(Stream, Codes, Tail) :- read_pending_codes(Stream, Codes, Tail).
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

has_no_effect(Declaration) :-
    print_message(warning, format('Deprecated declaration has no effect: ~p', [Declaration])).
