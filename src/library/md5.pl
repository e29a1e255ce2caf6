% The MD5 hash of a text.

:- module(md5, [md5_hash/3]).

md5_hash(Text, Hash, Options) :-
    option(encoding(Encoding), Options, utf8),
    '$digest'(md5, Text, Encoding, Hash).
