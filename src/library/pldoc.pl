% In SWI-Prolog, loading this collects structured comments for its documentation server.
% They do not affect a run, so here they stay comments.

:- module(pldoc, []).
