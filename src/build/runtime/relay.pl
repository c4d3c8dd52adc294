# The relay of a --warm build: carries one CGI request to the script's resident copy, and its response back.
# It uses no module, not even strict, since loading one takes as long as all the rest.
# Compiling is most of that rest, so what few requests need is in eval q{}, which compiles only when it is reached.
# The build joins these lines into one, so every comment has a line to itself. transport/warm/frames.ts has the format.

my ($node, $build, $script, $home) = @ARGV;
my ($is_linux, @names) = $^O eq "linux";
delete $ENV{PERL_BADLANG};

# Only before the request has been touched. With a socket's path, the cold process starts a copy there.
sub run_cold {
  eval q{
    @ENV{qw(TYPED_CGI_WARM_SOCKET TYPED_CGI_WARM_NAMES TYPED_CGI_WARM_PERL)} = ($_[0], "@names", $^X) if @_;
    chdir $home;
    exec $node, "--", $script if index($node, "/") >= 0;
    # sh has a better default than execvp for hosts that pass no PATH.
    exec "/bin/sh", "-c", q(exec "$0" -- "$1"), $node, $script;
  };
  exit 127;
}

sub becomes_readable {
  my ($descriptor, $seconds) = @_;
  vec(my $set = "", $descriptor, 1) = 1;
  return select($set, undef, undef, $seconds) > 0;
}

# The file stays open, with a shared lock, until the next call.
sub content {
  my $text = "";
  open(FILE, "<:unix", $_[0]) && flock(FILE, 1) && sysread FILE, $text, 8192;
  return $text;
}

# The socket's folder mirrors the script's path, and its name has the build's, so neither a copy of the script nor a
# rebuild can reach the wrong process. transport/warm/files.ts lists what else is there.
my $path = substr($script, 0, 1) eq "/" ? $script : "$home/$script";
run_cold() if index($path, "/../") >= 0;
my $root = ($ENV{TMPDIR} || "/tmp") . "/typed-cgi-$>";
my $mode = (lstat $root)[2];
# An address has room for about a hundred bytes, so it is given from inside its folder.
my $is_inside = -d _ && -o _ && !($mode & 077) && chdir("$root$path") && -o ".";

# Sites that share a script share a copy only if they give it the same limits and variables. These are the variables
# that Node and the system read, and those that the script has been seen to read. A name that ends in _ is a prefix.
my $wanted = " PATH HOME TMPDIR TZ TZDIR LANG LANGUAGE LC_ LD_ NODE_ UV_ MALLOC_ OPENSSL_"
  . " SSL_CERT_FILE SSL_CERT_DIR TYPED_CGI_SANDBOX " . ($is_inside && content("$build.variables"));
@names = sort grep index($wanted, " " . substr($_, 0, index "${_}__", "__") . " ") >= 0
  || index($wanted, " " . substr($_, 0, 1 + index $_, "_") . " ") >= 0, keys %ENV;
my $site = umask;
$site = ($site * 1000003 + $_) % 4294967291
  for unpack "N*", join "\0", $home, content("/proc/self/limits") =~ tr/0-9\n//cdr, @names, @ENV{@names}, "end";
$build .= "-$site";
my $socket = "$root$path/$build";
run_cold($socket) unless $is_inside && -S $build && -o _;

# AF_UNIX is 1 everywhere. SOCK_STREAM is 1, but 2 on MIPS and Solaris.
my ($address, $copy) = pack "S Z104", 1, $build;
$is_linux && socket($copy, 1, 1, 0) && connect($copy, $address) or eval q{
  $address = pack "C C Z104", 106, 1, $build unless $is_linux || $^O eq "solaris";
  socket($copy, 1, 1, 0) && connect($copy, $address) || socket($copy, 1, 2, 0) && connect($copy, $address);
} or run_cold($socket);

# This compiles while the copy accepts the connection.
eval q{
  binmode $_ for $copy, STDIN, STDOUT, STDERR;
  # Nothing is sent before the copy's greeting, so one that is leaving or stuck costs no request, and none runs twice.
  my $link = fileno $copy;
  becomes_readable($link, 5) or run_cold();
  sysread $copy, my $greeting, 4 or run_cold($socket);
  # The lock on its key tells the copy's keeper that somebody is waiting for it.
  my $to_copy = pack "N/a* N/a*", content(unpack("N", $greeting) . ".copy") || run_cold(), join "\0", %ENV;

  $SIG{PIPE} = "IGNORE";
  my ($again, $is_pipe, $from_copy, $to_host, $unread, $has_output, $status) = ($is_linux ? 11 : 35, -p STDOUT, "", "", 0);

  until (defined $status && $to_host eq "") {
    # In these sets, standard input is the lowest bit and standard output the next.
    # A pipe reads as ready once the host has closed it. Under Apache's mod_cgi, SIGTERM is blocked.
    my ($readable, $writable) = (chr 2 * $is_pipe + ($unread && $to_copy eq ""), chr 2 * ($to_host ne ""));
    vec($readable, $link, 1) = $to_host eq "";
    vec($writable, $link, 1) = $to_copy ne "";
    next if select($readable, $writable, undef, undef) < 1;
    exit if 2 & ord $readable;

    if (1 & ord $readable) {
      my $count = sysread STDIN, my $piece, $unread < 65536 ? $unread : 65536;
      next unless defined $count || $! != $again;
      $to_copy = pack "N/a*", $piece if $count;
      $to_copy .= "\0\0\0\0" unless $unread = $count && $unread - $count;
    }
    # A copy that has finished or died takes no more, and the rest is dropped.
    substr $to_copy, 0, syswrite($copy, $to_copy) // length $to_copy, "" if vec $writable, $link, 1;
    # Hosts take no output until they have delivered the body, so until then a write must be too small to block.
    substr $to_host, 0, syswrite(STDOUT, $to_host, $unread ? $is_linux ? 4096 : 512 : length $to_host)
      // ($! == $again ? 0 : exit), "" if 2 & ord $writable;
    next unless vec $readable, $link, 1;

    sysread $copy, $from_copy, $has_output ? 262144 : 16384, length $from_copy or eval q{
      syswrite STDERR, "typed-cgi: The resident copy of $path ended during this request. See $root$path/log\n";
      $to_host = "Status: 500 Internal Server Error\r\nContent-Type: text/plain\r\nContent-Length: 26\r\n\r\n"
        . "500 Internal Server Error\n" unless $has_output;
      $status = 1;
    };
    while (length $from_copy >= 5 && length $from_copy >= 5 + unpack "x N", $from_copy) {
      my ($kind, $content) = unpack "a N/a*", $from_copy;
      substr $from_copy, 0, 5 + length $content, "";
      $kind eq "o" ? ($to_host .= $content, $has_output = 1)
        : $kind eq "l" ? syswrite STDERR, $content
        : $kind eq "i" ? ($unread = 0 + $content)
        : $kind eq "c" ? run_cold()
        : ($status = $content);
    }
  }

  # The response ends now. With input unread, mod_cgid would send an empty reply, nginx a 502 and Tomcat a 500.
  !$unread ? close STDOUT : eval q{
    close $copy;
    close FILE;
    # BusyBox would close at once, and its unread input would reset the connection, response and all.
    close STDOUT unless ($ENV{SERVER_SOFTWARE} // "") =~ /busybox/i;
    my $deadline = time + 30;
    while ($unread && time < $deadline && becomes_readable(0, 2)) {
      $unread -= sysread(STDIN, my $piece, $unread < 65536 ? $unread : 65536) || last;
    }
  };
  exit $status;
};
die $@;
