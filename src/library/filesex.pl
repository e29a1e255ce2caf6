% Paths and whole folders.

:- module(files_ex,
          [ copy_directory/2, copy_file/2, delete_directory_and_contents/1, delete_directory_contents/1,
            directory_file_path/3, directory_member/3, make_directory_path/1, relative_file_name/3
          ]).

directory_file_path(Directory, File, Path) :-
    (   nonvar(Directory), nonvar(File)
    ->  (   ( is_absolute_file_name(File) ; Directory == '.' )
        ->  Path = File
        ;   sub_atom(Directory, _, _, 0, /)
        ->  atom_concat(Directory, File, Path)
        ;   atomic_list_concat([Directory, /, File], Path)
        )
    ;   nonvar(Directory)
    ->  directory_file_path(Directory, '', Front),
        atom_concat(Front, File, Path)
    ;   nonvar(File)
    ->  atom_concat(/, File, Back),
        atom_concat(Directory, Back, Path)
    ;   file_directory_name(Path, Directory),
        file_base_name(Path, File)
    ).

relative_file_name(Path, Anchor, Relative) :-
    (   nonvar(Path)
    ->  segments(Path, Target),
        segments(Anchor, Whole),
        once(append(Start, [_], Whole)),
        route(Start, Target, Steps),
        atomic_list_concat(Steps, /, Relative)
    ;   file_directory_name(Anchor, Directory),
        directory_file_path(Directory, Relative, Joined),
        absolute_file_name(Joined, Path)
    ).

segments(Path, Segments) :-
    absolute_file_name(Path, Absolute),
    atomic_list_concat(Segments, /, Absolute).

route([], Steps, Steps).
route([Segment|Start], Target, Steps) :-
    (   Target = [Segment|Rest]
    ->  route(Start, Rest, Steps)
    ;   findall('..', member(_, [Segment|Start]), Steps, Target)
    ).

make_directory_path(Directory) :-
    (   exists_directory(Directory)
    ->  true
    ;   file_directory_name(Directory, Parent),
        make_directory_path(Parent),
        make_directory(Directory)
    ).

directory_member(Directory, Path, Options) :-
    directory_files(Directory, Names),
    member(Name, Names),
    \+ memberchk(Name, ['.', '..']),
    \+ ( option(hidden(false), Options), sub_atom(Name, 0, _, _, '.') ),
    directory_file_path(Directory, Name, Entry),
    (   is_wanted(Name, Entry, Options),
        Path = Entry
    ;   option(recursive(true), Options),
        exists_directory(Entry),
        \+ ( option(exclude_directory(Pattern), Options), wildcard_match(Pattern, Name) ),
        directory_member(Entry, Path, Options)
    ).

is_wanted(Name, Entry, Options) :-
    forall(option(matches(Pattern), Options), wildcard_match(Pattern, Name)),
    forall(option(exclude(Pattern), Options), \+ wildcard_match(Pattern, Name)),
    forall(option(access(Mode), Options), access_file(Entry, Mode)),
    forall(option(file_type(directory), Options), exists_directory(Entry)),
    forall(option(extensions(Extensions), Options),
           ( file_name_extension(_, Extension, Name), memberchk(Extension, Extensions) )).

copy_file(From, To) :-
    (   exists_directory(To)
    ->  file_base_name(From, Name),
        directory_file_path(To, Name, Target)
    ;   Target = To
    ),
    setup_call_cleanup(open(From, read, In, [type(binary)]),
                       setup_call_cleanup(open(Target, write, Out, [type(binary)]),
                                          copy_stream_data(In, Out),
                                          close(Out)),
                       close(In)).

copy_directory(From, To) :-
    findall(Entry, directory_member(From, Entry, []), Entries),
    make_directory_path(To),
    forall(( member(Entry, Entries), file_base_name(Entry, Name), directory_file_path(To, Name, Target) ),
           ( exists_directory(Entry) -> copy_directory(Entry, Target) ; copy_file(Entry, Target) )).

% A symbolic link is removed, and what it points to stays.
delete_directory_and_contents(Path) :-
    (   exists_directory(Path), \+ read_link(Path, _, _)
    ->  delete_directory_contents(Path),
        delete_directory(Path)
    ;   delete_file(Path)
    ).

delete_directory_contents(Directory) :-
    forall(directory_member(Directory, Entry, []), delete_directory_and_contents(Entry)).
