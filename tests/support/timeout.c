/* Gives every test a time limit, so that a hang fails that test alone and by name. */
#include <criterion/criterion.h>
#include <criterion/hooks.h>
#include <criterion/options.h>

ReportHook(PRE_ALL)(struct criterion_test_set *tests)
{
    (void)tests;
    if (criterion_options.timeout == 0)
        criterion_options.timeout = 120;
}
