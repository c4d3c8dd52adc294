# Runs a command, and writes the milliseconds from its fork to its exit to descriptor 3.
use strict;
use Time::HiRes qw(clock_gettime CLOCK_MONOTONIC);

open my $report, ">&=", 3 or die $!;
my $start = clock_gettime(CLOCK_MONOTONIC);
system { $ARGV[0] } @ARGV;
print $report 1000 * (clock_gettime(CLOCK_MONOTONIC) - $start);
