% Linear forms and the simplex method, for clpq and clpr.
%
% A form is Constant-Terms, where Terms are Key-Coefficient pairs, sorted by key and never zero. Numbers are exact
% rationals. An inequality is Form >= 0 or Form > 0.

:- module('$linear',
          [ form_sum/4, form_scaled/3, form_solved/3, form_substituted/3,
            is_feasible/1, maximum/3, eliminated/3, irredundant/2
          ]).

% Left + Factor * Right
form_sum(LeftConstant-Left, Factor, RightConstant-Right, Constant-Terms) :-
    Constant is LeftConstant + Factor * RightConstant,
    terms_sum(Right, Factor, Left, Terms).

terms_sum([], _, Terms, Terms).
terms_sum([Key-Coefficient|Right], Factor, Left, Terms) :-
    (   Left = [Earlier|Rest], Earlier = Other-_, Other @< Key
    ->  Terms = [Earlier|More],
        terms_sum([Key-Coefficient|Right], Factor, Rest, More)
    ;   ( Left = [Key-Own|Rest] -> true ; Own = 0, Rest = Left ),
        Sum is Own + Factor * Coefficient,
        ( Sum =:= 0 -> Terms = More ; Terms = [Key-Sum|More] ),
        terms_sum(Right, Factor, Rest, More)
    ).

form_scaled(Factor, Form, Scaled) :- form_sum(0-[], Factor, Form, Scaled).

% Form = 0 as a definition of Key.
form_solved(Constant-Terms, Key, Key-Definition) :-
    selectchk(Key-Coefficient, Terms, Rest),
    Factor is -1 rdiv Coefficient,
    form_scaled(Factor, Constant-Rest, Definition).

form_substituted(Key-Definition, Constant-Terms, Form) :-
    (   selectchk(Key-Coefficient, Terms, Rest)
    ->  form_sum(Constant-Rest, Coefficient, Definition, Form)
    ;   Form = Constant-Terms
    ).

% The simplex method. Each inequality gets a row slack(N)-Form, and only slacks must not be negative. Choosing the
% least key each time rules out cycles.

is_feasible(Inequalities) :-
    (   memberchk(_ > 0, Inequalities)
    ->  maplist(with_margin, Inequalities, Narrowed),
        maximum(0-[margin-1], [1-[margin-(-1)] >= 0|Narrowed], Margin),
        Margin > 0
    ;   maximum(0-[], Inequalities, _)
    ).

with_margin(Form >= 0, Form >= 0).
with_margin(Form > 0, Narrowed >= 0) :- form_sum(Form, -1, 0-[margin-1], Narrowed).

% The least upper bound. Fails if there is no solution or no bound.
maximum(Objective, Inequalities, Maximum) :-
    foldl(slack_row, Inequalities, Rows, 1, _),
    without_free_keys(Objective-Rows, Restricted),
    made_feasible(Restricted, Feasible),
    improved(Feasible, Maximum).

slack_row(Inequality, slack(Number)-Form, Number, Next) :-
    arg(1, Inequality, Form),
    Next is Number + 1.

without_free_keys(Objective-Rows, Result) :-
    (   member(Slack-(_-Terms), Rows), member(Key-_, Terms), Key \= slack(_)
    ->  exchanged(Slack, Key, Objective-Rows, _, Smaller),
        without_free_keys(Smaller, Result)
    ;   Result = Objective-Rows
    ).

% Uses the row of Leaving to define Entering, and takes that row out.
exchanged(Leaving, Entering, Objective0-Rows0, Definition, Objective-Rows) :-
    selectchk(Leaving-Form, Rows0, Others),
    form_sum(Form, -1, 0-[Leaving-1], Equation),
    form_solved(Equation, Entering, Definition),
    form_substituted(Definition, Objective0, Objective),
    maplist(row_substituted(Definition), Others, Rows).

row_substituted(Definition, Key-Old, Key-New) :- form_substituted(Definition, Old, New).

pivoted(Leaving, Entering, Before, Objective-Rows) :-
    exchanged(Leaving, Entering, Before, Definition, Objective-Others),
    keysort([Definition|Others], Rows).

made_feasible(Objective-Rows, Result) :-
    (   member(Leaving-(Constant-Terms), Rows), Constant < 0
    ->  once(( member(Entering-Coefficient, Terms), Coefficient > 0 )),
        pivoted(Leaving, Entering, Objective-Rows, Next),
        made_feasible(Next, Result)
    ;   Result = Objective-Rows
    ).

improved((Value-Terms)-Rows, Maximum) :-
    (   member(Entering-Gain, Terms), ( Gain > 0 ; Entering \= slack(_) )
    ->  aggregate_all(min(Room, Slack),
                      ( member(Slack-(Constant-Row), Rows),
                        memberchk(Entering-Coefficient, Row),
                        Coefficient < 0,
                        Room is -Constant rdiv Coefficient
                      ),
                      min(_, Leaving)),
        pivoted(Leaving, Entering, (Value-Terms)-Rows, Next),
        improved(Next, Maximum)
    ;   Maximum = Value
    ).

% Projection

% What the inequalities say of the other keys, by pairing each lower bound of Key with each upper bound.
eliminated(Key, Inequalities, Projected) :-
    findall(Inequality,
            (   member(Inequality, Inequalities),
                \+ coefficient(Inequality, Key, _)
            ;   member(Lower, Inequalities), coefficient(Lower, Key, Up), Up > 0,
                member(Upper, Inequalities), coefficient(Upper, Key, Down), Down < 0,
                form_solved_from(Lower, Key, Definition),
                arg(1, Upper, Form),
                form_substituted(Definition, Form, Sum),
                ( ( Lower = (_ > 0) ; Upper = (_ > 0) ) -> Inequality = (Sum > 0) ; Inequality = (Sum >= 0) )
            ),
            All),
    irredundant(All, Projected).

coefficient(Inequality, Key, Coefficient) :-
    arg(1, Inequality, _-Terms),
    memberchk(Key-Coefficient, Terms).

form_solved_from(Inequality, Key, Definition) :-
    arg(1, Inequality, Form),
    form_solved(Form, Key, Definition).

% Without those that follow from the rest.
irredundant(Inequalities, Needed) :- irredundant(Inequalities, [], Needed).

irredundant([], Kept, Needed) :- reverse(Kept, Needed).
irredundant([Inequality|Rest], Kept, Needed) :-
    Inequality =.. [Relation, Form, 0],
    form_scaled(-1, Form, Opposite),
    ( Relation == (>) -> Negation = (Opposite >= 0) ; Negation = (Opposite > 0) ),
    append([Negation|Kept], Rest, Others),
    ( is_feasible(Others) -> irredundant(Rest, [Inequality|Kept], Needed) ; irredundant(Rest, Kept, Needed) ).
