% dish(Name, Price)
dish(steak, 24).
dish(risotto, 14).
dish(salad, 9).

vegetarian(risotto).
vegetarian(salad).

affordable(Dish, Budget) :-
    dish(Dish, Price),
    !,
    Price =< Budget.

order(Budget, Dish) :-
    affordable(Dish, Budget),
    vegetarian(Dish).
