# What an ordinary request does not need. It is compiled only when one of these is called.

sub refuse {
  syswrite STDERR, "typed-cgi: $script cannot start in its sandbox: $_[0]\n";
  exit 1 unless $is_cgi;
  my $body = $ENV{REQUEST_METHOD} eq "HEAD" ? "" : "500 Internal Server Error\n";
  syswrite STDOUT, "Status: 500 Internal Server Error\r\nContent-Type: text/plain\r\nContent-Length: 26\r\n\r\n$body";
  # With input unread, mod_cgid would send an empty reply in place of the 500.
  my ($unread, $deadline) = ($ENV{CONTENT_LENGTH} || $ENV{HTTP_TRANSFER_ENCODING} && 1e15, time + 30);
  while ($unread > 0 && time < $deadline && select(my $input = "\1", undef, undef, 2) > 0) {
    $unread -= sysread(STDIN, my $piece, 65536) || last;
  }
  exit 1;
}

# The name of each part, with the ABI and the Linux that brought it.
my @parts = (["files", 1], ["truncate", 3, "6.2"], ["connect", 4, "6.7"], ["signals", 6, "6.12"], ["sockets", 9, "7.1"]);

sub names_of { join ", ", map "$_->[0] (Linux $_->[2])", @_ }

sub why_no_landlock {
  $! = $landlock_error;
  return $prctl ? "this kernel has no Landlock ($!), which needs Linux 5.13 with it switched on"
    : "Landlock needs Linux on x86, ARM, RISC-V, PowerPC or s390x";
}

# Returns only if the script may run with what this kernel has. A declaration promises nothing about signals and
# sockets, which are confined wherever the kernel can.
sub accept_less {
  my @lacking = grep $abi < $_->[1] && $_->[1] <= 4, @parts;
  my $lack = $abi ? "this kernel cannot enforce " . names_of(@lacking) : why_no_landlock();
  my @waivers = $abi ? map $_->[0], @lacking : "all";
  if ($pretend) {
    # With no Landlock at all, the script itself says so.
    syswrite STDERR, "typed-cgi: Running with less than its sandbox: $lack.\n" if $abi;
  } elsif (!$optional{all} && grep !$optional{$_}, @waivers) {
    refuse("$lack. To run with less, add optional: [" . join(", ", map qq("$_"), @waivers) . "] to sandbox().");
  }
}

sub report {
  my %is_listed = map { s/^\w+: //r, 1 } @declared, $own_folder;
  my @lacking = grep $abi < $_->[1], @parts;
  print "$_\n" for $abi ? (
    @declared,
    "connect: " . (join(", ", @ports) || "no port"),
    "temporary files: " . ($own_folder // "none"),
    "for Node and programs: " . join(" ", grep -e && !$is_listed{$_}++, map $_->[1], @rules),
    "enforced: " . join(", ", map $_->[0], grep $abi >= $_->[1], @parts) . " (Landlock ABI $abi)",
    @lacking ? "not enforced: " . names_of(@lacking) : (),
  ) : "enforced: nothing, because " . why_no_landlock();
  exit;
}

# The program on a #! line, the one that it looks up if it is env, and Perl for a launcher of our own.
sub interpreters_in {
  my ($first, @words) = split " ", $_[0] =~ s/^#!|\n.*//gsr;
  my ($looked_up) = $first =~ m{/env\z} ? grep !/^-|=/, @words : ();
  return grep $_, $first, $looked_up, $_[0] =~ /PERL_BADLANG=0 exec/ && $^X;
}

sub make_folder {
  my ($path) = @_;
  while ($path =~ m{/}g) {
    my $folder = substr $path, 0, pos $path;
    -d $folder or mkdir $folder, 0700 or -d $folder or refuse("$folder, in write, cannot be made by user $>.");
  }
}

sub debugger_port { "@node_options" =~ /--inspect\S*:(\d+)/ }

# What the person at the shell names: a server's address, and files to upload. transport/shell reads them the same way.
sub allow_arguments {
  my $line = join "\0", "", @args;
  allow("read", grep -f, map s/;type=.+//sr, $line =~ m{\0(?:-i?F\0?|--form[=\0])[^=\0]+=\@([^\0]+)}g);
  for ($line =~ m{\0--(?:fastcgi|scgi)[=\0]([^\0]+)}g) {
    if (m{^(?:[^/]*:)?(\d+)\z}) { push @listen, $1 if $1 < 65536 }
    else { declare("listen", $_, folder_of(s/^unix://r)) }
  }
}

# A server could not make its folder again. systemd's cleaning of /tmp spares one that is locked, so Node inherits this.
sub hold_own_folder {
  local $^F = 255;
  flock LOCK, 1 | 4 if open LOCK, "<", $own_folder;
}
