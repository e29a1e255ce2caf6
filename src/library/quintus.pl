% Quintus Prolog names that SWI-Prolog autoloads.

:- module(quintus,
          [ abs/2, acos/2, asin/2, atan/2, atan2/3, atom_char/2, ceiling/2, compile/1, cos/2,
            date/1, floor/2, genarg/3, log/2, log10/2, mode/1, no_style_check/1, on_exception/3,
            otherwise/0, pow/3, prolog_flag/2, raise_exception/1, round/2, sign/2, simple/1, sin/2,
            skip_line/0, skip_line/1, sqrt/2, tan/2
          ]).

:- meta_predicate compile(:), on_exception(+, 0, 0).

abs(X, Y) :- Y is abs(X).
acos(X, Y) :- Y is acos(X).
asin(X, Y) :- Y is asin(X).
atan(X, Y) :- Y is atan(X).
atan2(X, Y, Z) :- Z is atan2(X, Y).
ceiling(X, Y) :- Y is ceiling(X).
cos(X, Y) :- Y is cos(X).
floor(X, Y) :- Y is floor(X).
log(X, Y) :- Y is log(X).
log10(X, Y) :- Y is log10(X).
pow(X, Y, Z) :- Z is X ** Y.
round(X, Y) :- Y is round(X).
sign(X, Y) :- Y is sign(X).
sin(X, Y) :- Y is sin(X).
sqrt(X, Y) :- Y is sqrt(X).
tan(X, Y) :- Y is tan(X).

atom_char(Char, Code) :- char_code(Char, Code).
compile(Files) :- consult(Files).
genarg(Index, Term, Argument) :- arg(Index, Term, Argument).
on_exception(Ball, Goal, Recovery) :- catch(Goal, Ball, Recovery).
otherwise.
prolog_flag(Flag, Value) :- current_prolog_flag(Flag, Value).
raise_exception(Ball) :- throw(Ball).
simple(Term) :- \+ compound(Term).
skip_line :- skip_line(current_input).
skip_line(Stream) :- skip(Stream, 0'\n).

% A mode declaration is a promise by the programmer and asks nothing of the system.
mode(_).

no_style_check(single_var) :- style_check(-singleton).
no_style_check(discontiguous) :- style_check(-discontiguous).
no_style_check(multiple).

date(date(Year, Month, Day)) :-
    get_time(Now),
    stamp_date_time(Now, date(Year, Month, Day, _, _, _, _, _, _), local).
