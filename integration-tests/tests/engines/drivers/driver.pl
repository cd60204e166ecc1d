# Answers the requests that oracle.rs describes. A pattern that Perl warns of while compiling it counts as rejected.

use strict;
use warnings;

use JSON::PP     ();
use POSIX        ();
use Unicode::UCD ();

# A handler in %SIG would wait for the match to end, and this one has to interrupt it.
my $interrupt = POSIX::SigAction->new( sub { die "endless\n" }, POSIX::SigSet->new, POSIX::SA_NODEFER );
POSIX::sigaction( POSIX::SIGALRM, $interrupt ) or die "no handler for the alarm: $!";

# Perl's rules for the characters from 0x80 to 0xFF depend on whether a string is marked as UTF-8.
sub marked {
    my ( $text, $on_bytes ) = @_;
    $on_bytes ? utf8::downgrade($text) : utf8::upgrade($text);
    return $text;
}

sub compile {
    my ( $source, $request ) = @_;
    utf8::encode($source) if $request->{bytes};
    $source = marked( ( $request->{unicode} ? '(?u)' : '' ) . $source, $request->{bytes} );
    local $SIG{__WARN__} = sub { die @_ };
    return eval { qr/$source/ };
}

# A 0 or a 1 for each text. Perl looks some properties up only when it matches, and dies if they are unknown.
sub digits {
    my ( $pattern, $texts ) = @_;
    return scalar eval { join '', map { $_ =~ $pattern ? 1 : 0 } @$texts };
}

# On characters, the optimizer of Perl 5.36 loops for ever on some patterns that start with a lookahead.
# An alternative that always fails keeps such a pattern from it.
sub searched {
    my ( $pattern, $texts ) = @_;
    alarm 2;
    my $digits = digits( $pattern, $texts );
    alarm 0;
    no warnings;
    return $digits // digits( qr/$pattern|(*FAIL)/, $texts );
}

sub answer {
    my ( $source, $request, $texts ) = @_;
    my $pattern = compile( $source, $request ) // return undef;
    return join '', map { s/$pattern//gr } @$texts if $request->{remove};

    # Only the pattern's own warnings count, and not those of this longer one.
    no warnings;
    my $whole = digits( qr/\A$pattern\z/, $texts ) // return undef;
    return $whole . ( searched( $pattern, $texts ) // return undef );
}

my $json     = JSON::PP->new->utf8;
my $requests = $json->decode( do { local $/; <STDIN> } );
my @answers;
for my $request (@$requests) {
    my @texts = map { marked( $_, $request->{bytes} ) } @{ $request->{texts} };
    push @answers, map { answer( $_, $request, \@texts ) } @{ $request->{patterns} };
}
print $json->encode( { unicode => Unicode::UCD::UnicodeVersion(), answers => \@answers } );
