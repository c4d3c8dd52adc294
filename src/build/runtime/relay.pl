# The relay of a --warm build: carries one CGI request to the script's resident copy, and its response back.
# It uses no module, not even strict, since loading one takes as long as all the rest.
# The build joins these lines into one, so every comment has a line to itself. transport/warm/frames.ts has the format.

my ($node, $build, $script, $home) = @ARGV;
my $is_linux = $^O eq "linux";
delete $ENV{PERL_BADLANG};

# Only before the request has been touched. With a socket's path, the cold process starts a copy there.
sub run_cold {
  $ENV{TYPED_CGI_WARM_SOCKET} = $_[0] if @_;
  chdir $home;
  # sh has a better default than execvp for hosts that pass no PATH.
  exec "/bin/sh", "-c", q(exec "$0" -- "$1"), $node, $script;
  exit 127;
}

sub becomes_readable {
  my ($descriptor, $seconds) = @_;
  vec(my $set = "", $descriptor, 1) = 1;
  return select($set, undef, undef, $seconds) > 0;
}

# The socket's folder mirrors the script's path, and its name is the build's, so neither a copy of the script nor a
# rebuild can reach the wrong process.
my $path = substr($script, 0, 1) eq "/" ? $script : "$home/$script";
run_cold() if index($path, "/../") >= 0;
my $root = ($ENV{TMPDIR} || "/tmp") . "/typed-cgi-$>";
my $socket = "$root$path/$build";
my $mode = (lstat $root)[2];
# An address has room for about a hundred bytes, so it is given from inside its folder.
run_cold($socket) unless -d _ && -o _ && !($mode & 077) && chdir("$root$path") && -o "." && -S $build && -o _;

# AF_UNIX is 1 everywhere. SOCK_STREAM is 1, but 2 on MIPS and Solaris.
my $address = $is_linux || $^O eq "solaris" ? pack("S Z104", 1, $build) : pack("C C Z104", 106, 1, $build);
my $copy;
run_cold($socket) unless socket($copy, 1, 1, 0) && connect($copy, $address)
  || socket($copy, 1, 2, 0) && connect($copy, $address);
binmode $_ for $copy, STDIN, STDOUT, STDERR;

# Nothing is sent before the copy's greeting, so one that is leaving or stuck costs no request, and none runs twice.
my $link = fileno $copy;
run_cold() unless becomes_readable($link, 5);
run_cold($socket) unless sysread $copy, my $greeting, 1;

$SIG{PIPE} = "IGNORE";
my $again = $is_linux ? 11 : 35;
my ($to_copy, $from_copy, $to_host) = (pack("N/a*", join "\0", %ENV), "", "");
my ($unread, $has_output, $status) = (0, 0);
my $is_pipe = -p STDOUT;

until (defined $status && $to_host eq "") {
  my ($readable, $writable) = ("", "");
  vec($readable, 0, 1) = $unread && $to_copy eq "";
  vec($readable, $link, 1) = $to_host eq "";
  vec($writable, $link, 1) = $to_copy ne "";
  vec($writable, 1, 1) = $to_host ne "";
  # A pipe reads as ready once the host has closed it. Under Apache's mod_cgi, SIGTERM is blocked.
  vec($readable, 1, 1) = $is_pipe;
  next if select($readable, $writable, undef, undef) < 1;
  exit 0 if vec $readable, 1, 1;

  if (vec $readable, 0, 1) {
    my $count = sysread STDIN, my $piece, $unread < 65536 ? $unread : 65536;
    if (defined $count || $! != $again) {
      $unread = $count ? $unread - $count : 0;
      $to_copy = ($count ? pack("N/a*", $piece) : "") . ($unread ? "" : pack("N", 0));
    }
  }
  if (vec $writable, $link, 1) {
    # A copy that has finished or died takes no more, and the rest is dropped.
    substr $to_copy, 0, syswrite($copy, $to_copy) // length $to_copy, "";
  }
  if (vec $writable, 1, 1) {
    # Hosts take no output until they have delivered the body, so until then a write must be too small to block.
    my $count = syswrite STDOUT, $to_host, $unread ? ($is_linux ? 4096 : 512) : length $to_host;
    exit 0 unless defined $count || $! == $again;
    substr $to_host, 0, $count // 0, "";
  }
  next unless vec $readable, $link, 1;

  unless (sysread $copy, $from_copy, 262144, length $from_copy) {
    syswrite STDERR, "typed-cgi: The resident copy of $path ended during this request. See $root$path/log\n";
    $to_host = "Status: 500 Internal Server Error\r\nContent-Type: text/plain\r\nContent-Length: 26\r\n\r\n"
      . "500 Internal Server Error\n" unless $has_output;
    $status = 1;
  }
  while (length $from_copy >= 5 && length $from_copy >= 5 + unpack "x N", $from_copy) {
    my ($kind, $content) = unpack "a N/a*", $from_copy;
    substr $from_copy, 0, 5 + length $content, "";
    if ($kind eq "o") { $to_host .= $content; $has_output = 1 }
    elsif ($kind eq "l") { syswrite STDERR, $content }
    elsif ($kind eq "i") { $unread = 0 + $content }
    else { $status = $content }
  }
}

# The response ends now. With input unread, mod_cgid would send an empty reply, nginx a 502 and Tomcat a 500.
close $copy;
# BusyBox would close at once, and its unread input would reset the connection, response and all.
close STDOUT unless ($ENV{SERVER_SOFTWARE} // "") =~ /busybox/i;
my $deadline = time + 30;
while ($unread && time < $deadline && becomes_readable(0, 2)) {
  $unread -= sysread(STDIN, my $piece, $unread < 65536 ? $unread : 65536) || last;
}
exit $status;
