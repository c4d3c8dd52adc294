# The parent of a resident copy. It does for the copy what a host does for a cold script: it ends one that hangs, and
# says why one died. The copy cannot do that itself, and a thread of its own would not fit in a shared host's memory.
# copy.ts has the copy's side, and launch.ts names the files.

my ($socket, @command) = @ARGV;
my $folder = $socket =~ s{/[^/]*$}{}r;
my $mark = "$socket.starting";
# Seconds without a word from the copy. The relay waits for a greeting as long as this waits to set a copy aside.
my %patience = (starting => 10, loading => 60, serving => 10);
my $set_aside_after = 5;
$0 = "typed-cgi: keeper of $command[-1]";
delete $ENV{PERL_BADLANG};

# Descriptors up to this one survive exec.
$^F = 255;
pipe my $reports, my $reporter;
my $copy = fork;
if (defined $copy && $copy == 0) {
  close $reports;
  setpgrp;
  @ENV{"TYPED_CGI_WARM_SOCKET", "TYPED_CGI_WARM_KEEPER"} = ($socket, fileno $reporter);
  exec { $command[0] } @command or exit 127;
}
close $reporter;
binmode $reports;
my ($stage, $silence, $inode, $verdict) = ("starting", 0, 0, $copy ? "" : "could not be started ($!)");

sub holds_socket { $inode && $inode == ((stat $socket)[1] // 0) }

# Each relay holds a shared lock. While one waits, the copy's work may be long and healthy, and its host decides.
sub is_awaited {
  open my $file, "+<", "$folder/$copy.copy" or return 0;
  return !flock $file, 2 | 4;
}

sub say_that {
  my ($second, $minute, $hour, $day, $month, $year) = gmtime;
  printf STDERR "%d-%02d-%02dT%02d:%02d:%02dZ typed-cgi: The resident copy [%d] %s.\n",
    $year + 1900, $month + 1, $day, $hour, $minute, $second, $copy // 0, $_[0];
}

until ($verdict) {
  utime undef, undef, $mark if $stage ne "serving";
  vec(my $readable = "", fileno $reports, 1) = 1;
  if (select($readable, undef, undef, 1) > 0) {
    sysread $reports, my $words, 4096 or last;
    $silence = 0;
    $stage = $words =~ /s/ ? "serving" : "loading";
    $inode ||= (stat $socket)[1] if $stage eq "serving";
    next;
  }
  if (++$silence == $set_aside_after && holds_socket()) {
    rename $socket, "$folder/$copy.aside";
    say_that("has been busy for $silence s without a pause, so new requests go to another");
  }
  next if $silence < $patience{$stage} || is_awaited();
  kill "KILL", -$copy, $copy;
  $verdict = {
    starting => "was ended, as Node had not started after $silence s. The host may allow too few threads (RLimitNPROC)",
    loading => "was ended, as the script had not called run() after $silence s",
    serving => "was ended, as it had been busy for $silence s and no request was waiting for it",
  }->{$stage};
}

if ($copy) {
  waitpid $copy, 0;
  $verdict ||= $? & 127 ? "was ended by signal " . ($? & 127) : $? ? "exited with code " . ($? >> 8) : "";
  unlink "$folder/$copy.copy", "$folder/$copy.aside";
}
say_that($verdict) if $verdict;
# The requests that follow find this, and tell the host's log.
if ($stage ne "serving" && $verdict && open my $file, "+<", $mark) {
  print $file "its resident copy $verdict. See $folder/log";
}
