package agoracle;

import java.math.BigInteger;

/** Every number, in lowest terms and with a positive denominator. */
public record Rational(BigInteger top, BigInteger bottom) implements Comparable<Rational> {
  public Rational {
    if (bottom.signum() == 0) {
      throw new ArithmeticException("division by zero");
    }
    BigInteger common = bottom.signum() < 0 ? top.gcd(bottom).negate() : top.gcd(bottom);
    top = top.divide(common);
    bottom = bottom.divide(common);
  }

  public static Rational of(int whole) {
    return new Rational(BigInteger.valueOf(whole), BigInteger.ONE);
  }

  static Rational parse(String text) {
    String[] parts = (text + "/1").split("/");
    return new Rational(new BigInteger(parts[0]), new BigInteger(parts[1]));
  }

  Rational plus(Rational other) {
    BigInteger sum = top.multiply(other.bottom).add(other.top.multiply(bottom));
    return new Rational(sum, bottom.multiply(other.bottom));
  }

  Rational negated() {
    return new Rational(top.negate(), bottom);
  }

  Rational times(Rational other) {
    return new Rational(top.multiply(other.top), bottom.multiply(other.bottom));
  }

  Rational over(Rational other) {
    return times(new Rational(other.bottom, other.top));
  }

  Rational floor() {
    return new Rational(top.subtract(top.mod(bottom)), bottom);
  }

  Rational power(Rational exponent) {
    if (!exponent.bottom.equals(BigInteger.ONE)) {
      throw new ArithmeticException("the exponent is not whole");
    }
    // Only 0, 1 and -1 are raised this high, and then only the parity counts.
    BigInteger size = exponent.top.abs();
    int times = size.bitLength() > 30 ? 2 + (size.intValue() & 1) : size.intValue();
    Rational raised = new Rational(top.pow(times), bottom.pow(times));
    return exponent.top.signum() < 0 ? of(1).over(raised) : raised;
  }

  @Override
  public int compareTo(Rational other) {
    return plus(other.negated()).top.signum();
  }

  @Override
  public String toString() {
    return bottom.equals(BigInteger.ONE) ? top.toString() : top + "/" + bottom;
  }
}
