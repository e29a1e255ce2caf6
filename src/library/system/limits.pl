% Running a goal under a limit on inferences or depth, and insisting that it is deterministic.

:- module('$limits', [call_with_inference_limit/3, call_with_depth_limit/3, ($)/1, ($)/0, det/1]).

:- meta_predicate call_with_inference_limit(0, +, -), call_with_depth_limit(0, +, -), $(0), det(:).

% The limit is in force inside the goal alone, and counts afresh for each solution.
call_with_inference_limit(Goal, Limit, Result) :-
    must_be(nonneg, Limit),
    '$inference_limit'(Outer, inf),
    catch(limit_inferences(Goal, Limit, Outer, Outcome), Ball, true),
    (   var(Ball)
    ->  Result = Outcome
    ;   '$inference_limit'(_, Outer),
        (   Ball == inference_limit_exceeded -> Result = Ball ; '$rethrow'(Ball) )
    ).

limit_inferences(Goal, Limit, Outer, Outcome) :-
    (   '$choice_count'(Before),
        start_counting(Limit, Outer),
        call(Goal),
        '$inference_limit'(_, Outer),
        '$choice_count'(After),
        (   After == Before
        ->  !, Outcome = !
        ;   ( Outcome = true ; start_counting(Limit, Outer), fail )
        )
    ;   '$inference_limit'(_, Outer),
        fail
    ).

start_counting(Limit, Outer) :-
    statistics(inferences, Now),
    % Leaving the limit takes a few inferences of its own.
    Own is Now + Limit + 6,
    (   Outer \== inf, Outer < Own -> Count = Outer ; Count = Own ),
    '$inference_limit'(_, Count).

call_with_depth_limit(Goal, Limit, Result) :-
    must_be(nonneg, Limit),
    '$depth_limit'(Outer-OuterDeepest, inf, 0),
    Leave = '$depth_limit'(_, Outer, OuterDeepest),
    catch(limit_depth(Goal, Limit, Leave, Outcome), Ball, ( Leave, '$rethrow'(Ball) )),
    Result = Outcome.

limit_depth(Goal, Limit, '$depth_limit'(_, Outer, OuterDeepest), Outcome) :-
    '$frame_level'(Base),
    Level is Base + Limit,
    (   '$choice_count'(Before),
        '$depth_limit'(_, Level, Base),
        one_level_down(Goal),
        '$depth_limit'(_-Deepest, Outer, OuterDeepest),
        '$choice_count'(After),
        Outcome is max(1, Deepest - Base),
        (   After == Before -> ! ; ( true ; '$depth_limit'(_, Level, Base), fail ) )
    ;   '$depth_limit'(_-Deepest, Outer, OuterDeepest),
        Deepest > Level,
        Outcome = depth_limit_exceeded
    ).

one_level_down(Goal) :- call(Goal).

$(Goal) :- strip_module(Goal, _, Plain), deterministically(Goal, Plain, goal).

% On its own it has no goals to guard; before a comma, the compiler makes it a cut and $/1.
($).

deterministically(Goal, Culprit, Why) :-
    (   '$choice_count'(Before),
        call(Goal),
        '$choice_count'(After)
    ->  (   After == Before
        ->  true
        ;   throw(error(determinism_error(Culprit, det, nondet, Why), _))
        )
    ;   throw(error(determinism_error(Culprit, det, fail, Why), _))
    ).

det(Qualified) :-
    strip_module(Qualified, Module, Specification),
    (   is_list(Specification)
    ->  forall('$member'(Member, Specification), det(Module:Member))
    ;   nonvar(Specification), Specification = (First, Rest)
    ->  det(Module:First),
        det(Module:Rest)
    ;   pi_head(Specification, Head),
        functor(Head, Name, Arity),
        (   Module == user -> Culprit = Name/Arity ; Culprit = Module:Name/Arity ),
        '$wrap_predicate'(Module:Head, det, Wrapped, deterministically(Wrapped, Culprit, property))
    ).
