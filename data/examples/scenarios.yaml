# For `ridekit sweep fleet --scenarios`: a name, and the parameters that it sets. The first is the base.
# New York's metered trips take as long as at 0.48 times its map's speeds.
on demand: {brief: true, speed_factor: 0.48}
booked ahead: {brief: true, speed_factor: 0.48, book_ahead_s: 1800}
slow roads: {brief: true, speed_factor: 0.38}
