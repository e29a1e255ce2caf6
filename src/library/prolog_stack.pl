% Backtraces. One is a list of frame(Level, Place, Goal), innermost first, where Place is File:Line or `unknown`.
% It holds copies, so it outlives the frames. A last call leaves no frame unless the debugger is on.

:- module(prolog_stack,
          [ backtrace/1, get_prolog_backtrace/2, get_prolog_backtrace/3, print_prolog_backtrace/2,
            print_prolog_backtrace/3, prolog_stack_frame_property/2
          ]).

backtrace(Depth) :-
    prolog_current_frame(Frame),
    callers(Depth, Frame, Backtrace),
    print_prolog_backtrace(user_error, Backtrace).

get_prolog_backtrace(Depth, Backtrace) :-
    prolog_current_frame(Frame),
    callers(Depth, Frame, Backtrace).

get_prolog_backtrace(Depth, Backtrace, Options) :-
    (   memberchk(frame(Start), Options)
    ->  must_be(nonneg, Depth),
        frames(Depth, Start, 0, Backtrace)
    ;   prolog_current_frame(Frame),
        callers(Depth, Frame, Backtrace)
    ).

callers(Depth, Frame, Backtrace) :-
    must_be(nonneg, Depth),
    above(Depth, Frame, Backtrace).

above(Depth, Frame, Backtrace) :-
    (   Depth > 0, prolog_frame_attribute(Frame, parent, Parent)
    ->  ( prolog_frame_attribute(Frame, pc, PC) -> true ; PC = 0 ),
        frames(Depth, Parent, PC, Backtrace)
    ;   Backtrace = []
    ).

frames(Depth, Frame, PC, Backtrace) :-
    (   ( Depth =:= 0 ; prolog_frame_attribute(Frame, hidden, true) )
    ->  above(Depth, Frame, Backtrace)
    ;   prolog_frame_attribute(Frame, level, Level),
        prolog_frame_attribute(Frame, goal, Goal),
        copy_term_nat(Goal, Copy),
        ( '$frame_place'(Frame, PC, File, Line) -> Place = File:Line ; Place = unknown ),
        Backtrace = [frame(Level, Place, Copy)|Rest],
        Left is Depth - 1,
        above(Left, Frame, Rest)
    ).

print_prolog_backtrace(Stream, Backtrace) :-
    print_prolog_backtrace(Stream, Backtrace, []).

print_prolog_backtrace(Stream, Backtrace, Options) :-
    forall(member(frame(Level, Place, Goal), Backtrace),
           ( format(Stream, '~N  [~d] ~W', [Level, Goal, [quoted(true), portray(true), max_depth(10)]]),
             (   Place = File:Line, \+ memberchk(show_files(false), Options)
             ->  format(Stream, ' at ~w:~d~n', [File, Line])
             ;   nl(Stream)
             )
           )).

prolog_stack_frame_property(frame(Level, _, _), level(Level)).
prolog_stack_frame_property(frame(_, _, Goal), predicate(Indicator)) :-
    strip_module(user:Goal, Module, Plain),
    functor(Plain, Name, Arity),
    ( Module == user -> Indicator = Name/Arity ; Indicator = Module:Name/Arity ).
prolog_stack_frame_property(frame(_, File:Line, _), location(File:Line)).
prolog_stack_frame_property(frame(_, _, Goal), goal(Goal)).
