% In SWI-Prolog, loading this compiles maplist/N and its kin inline, which changes only speed.
% Here they stay calls, so that the debugger shows the program as it was written.

:- module(apply_macros, []).
