% Capturing what a goal writes to the standard streams.

:- module(streams, [with_output_to/3]).

:- meta_predicate with_output_to(?, 0, +).

with_output_to(Sink, Goal, Options) :-
    option(capture(Aliases), Options, []),
    must_be(list(oneof([user_output, user_error])), Aliases),
    with_output_to(Sink, capturing(Aliases, Goal)).

capturing([], Goal) :- call(Goal).
capturing([Alias|Aliases], Goal) :-
    current_output(Sink),
    once(stream_property(Original, alias(Alias))),
    setup_call_cleanup(set_stream(Sink, alias(Alias)),
                       once(capturing(Aliases, Goal)),
                       set_stream(Original, alias(Alias))).
