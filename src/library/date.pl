% Parts of dates, and parsing of ISO 8601 and RFC 1123 times.

:- module(date,
          [ date_time_value/3, day_of_the_week/2, day_of_the_year/2, parse_time/2, parse_time/3 ]).

:- use_module(library(dcg/basics)).

date_time_value(Key, date(Year, Month, Day, Hour, Minute, Second, Offset, Zone, Summer), Value) :-
    Parts = [ year-Year, month-Month, day-Day, hour-Hour, minute-Minute, second-Second,
              utc_offset-Offset, time_zone-Zone, daylight_saving-Summer,
              date-date(Year, Month, Day), time-time(Hour, Minute, Second)
            ],
    ( atom(Key) -> memberchk(Key-Value, Parts) ; member(Key-Value, Parts) ),
    Value \== (-).

day_number(date(Year, Month, Day), Number) :-
    date_time_stamp(date(Year, Month, Day, 0, 0, 0, 0, -, -), Stamp),
    Number is round(Stamp / 86400).

% Day 0, 1 January 1970, was a Thursday.
day_of_the_week(Date, Weekday) :-
    day_number(Date, Number),
    Weekday is (Number + 3) mod 7 + 1.

day_of_the_year(date(Year, Month, Day), Ordinal) :-
    day_number(date(Year, Month, Day), Number),
    day_number(date(Year, 1, 1), First),
    Ordinal is Number - First + 1.

parse_time(Text, Stamp) :-
    parse_time(Text, _, Stamp).

parse_time(Text, Format, Stamp) :-
    atom_codes(Text, Codes),
    phrase(time(Format, Date), Codes),
    !,
    date_time_stamp(Date, Stamp).

time(iso_8601, date(Year, Month, Day, Hour, Minute, Second, Offset, -, -)) -->
    fixed(4, Year),
    iso_day(Year, Month, Day),
    (   ( "T" ; " " ), clock(Hour, Minute, Second)
    ->  ( zone(Offset) -> [] ; [] )
    ;   { Hour = 0, Minute = 0, Second = 0, Offset = 0 }
    ).
time(rfc_1123, date(Year, Month, Day, Hour, Minute, Second, Offset, -, -)) -->
    ( [_, _, _], "," -> blanks ; [] ),
    integer(Day), blanks,
    [A, B, C], blanks,
    { atom_codes(Name, [A, B, C]),
      nth1(Month, ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'],
           Name)
    },
    fixed(4, Year), blanks,
    clock(Hour, Minute, Second), blanks,
    ( ( "GMT" ; "UTC" ; "UT" ), { Offset = 0 } ; zone(Offset) ).

iso_day(_, Month, Day) --> maybe(`-`), fixed(2, Month), maybe(`-`), fixed(2, Day).
iso_day(_, 1, Ordinal) --> maybe(`-`), fixed(3, Ordinal).
iso_day(Year, 1, Ordinal) -->
    maybe(`-`), "W", fixed(2, Week),
    ( maybe(`-`), fixed(1, Weekday) -> [] ; { Weekday = 1 } ),
    { day_of_the_week(date(Year, 1, 4), Fourth), Ordinal is Week * 7 + Weekday - Fourth - 3 }.
iso_day(_, Month, 1) --> "-", fixed(2, Month).
iso_day(_, 1, 1) --> [].

clock(Hour, Minute, Second) -->
    fixed(2, Hour),
    next_part(Minute),
    next_part(Whole),
    (   ( "." ; "," ), digits([First|Others])
    ->  { number_codes(Fraction, [0'0, 0'., First|Others]), Second is Whole + Fraction }
    ;   { Second = Whole }
    ).

next_part(Value) --> ( maybe(`:`), fixed(2, Value) -> [] ; { Value = 0 } ).

% Seconds west of Greenwich.
zone(0) --> "Z".
zone(Offset) -->
    ( "+" -> { Sign = -1 } ; "-", { Sign = 1 } ),
    fixed(2, Hours),
    next_part(Minutes),
    { Offset is Sign * (Hours * 3600 + Minutes * 60) }.

maybe(Codes) --> ( Codes -> [] ; [] ).

fixed(Count, Value) -->
    { length(Codes, Count) },
    foldl(digit, Codes),
    { number_codes(Value, Codes) }.
