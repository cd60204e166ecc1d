# Answers the requests that oracle.rs describes. A pattern that Perl warns of while compiling it counts as rejected.

use strict;
use warnings;

use JSON::PP     ();
use Unicode::UCD ();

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

sub answer {
    my ( $source, $request, $texts ) = @_;
    my $pattern = compile( $source, $request ) // return undef;
    return join '', map { s/$pattern//gr } @$texts if $request->{remove};

    # Only the pattern's own warnings count, and not those of this longer one.
    no warnings;
    my $whole = qr/\A$pattern\z/;

    # Perl looks some properties up only when it matches, and dies if they are unknown.
    return scalar eval {
        join '', ( map { $_ =~ $whole ? 1 : 0 } @$texts ), ( map { $_ =~ $pattern ? 1 : 0 } @$texts );
    };
}

my $json     = JSON::PP->new->utf8;
my $requests = $json->decode( do { local $/; <STDIN> } );
my @answers;
for my $request (@$requests) {
    my @texts = map { marked( $_, $request->{bytes} ) } @{ $request->{texts} };
    push @answers, map { answer( $_, $request, \@texts ) } @{ $request->{patterns} };
}
print $json->encode( { unicode => Unicode::UCD::UnicodeVersion(), answers => \@answers } );
