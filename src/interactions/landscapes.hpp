// The terms of a site's energy in a field (field.hpp). Heights are from the container's floor.
#pragma once

#include "src/state/params.hpp"

namespace chainswarm {

template <class F, int Dim>
CHAINSWARM_FN Vec<F, Dim> along_y(F value) {
  return make_vec<F, Dim>([&](int k) { return k == 1 ? value : F(0.0F); });
}

// y / Ly
template <class F, int Dim>
CHAINSWARM_FN F share_of_height(const Point<F, Dim>& point, const Params& params) {
  return signed_to_float(params.container.share_along<1>(point[1]) >> 1U) * 0x1p-31F;
}

// A cos(2 pi m y / Ly)
struct Wave {
  static CHAINSWARM_FN bool is_on(const FieldParams& field) { return field.wave.amplitude != 0; }

  template <class F, int Dim>
  static CHAINSWARM_FN F energy(const Point<F, Dim>& point, const Params& params) {
    return params.field.wave.amplitude * phase<F>(point, params)[0];
  }
  template <class F, int Dim>
  static CHAINSWARM_FN Vec<F, Dim> gradient(const Point<F, Dim>& point, const Params& params) {
    return along_y<F, Dim>(-params.field.wave.slope * phase<F>(point, params)[1]);
  }
  template <class F, int Dim>
  static CHAINSWARM_FN F steepest(const Point<F, Dim>& /*point*/, float /*length*/,
                                  const Params& params) {
    return F(abs(params.field.wave.slope));
  }

 private:
  // Its cosine and sine.
  template <class F, int Dim>
  static CHAINSWARM_FN Vec<F, 2> phase(const Point<F, Dim>& point, const Params& params) {
    return unit_circle<F>(
        multiply_wide(params.container.share_along<1>(point[1]), params.field.wave.count).low);
  }
};

// g y
struct Gravity {
  static CHAINSWARM_FN bool is_on(const FieldParams& field) { return field.gravity != 0; }

  template <class F, int Dim>
  static CHAINSWARM_FN F energy(const Point<F, Dim>& point, const Params& params) {
    return params.field.gravity * params.field.height * share_of_height<F>(point, params);
  }
  template <class F, int Dim>
  static CHAINSWARM_FN Vec<F, Dim> gradient(const Point<F, Dim>& /*point*/, const Params& params) {
    return along_y<F, Dim>(F(params.field.gravity));
  }
  template <class F, int Dim>
  static CHAINSWARM_FN F steepest(const Point<F, Dim>& /*point*/, float /*length*/,
                                  const Params& params) {
    return F(abs(params.field.gravity));
  }
};

// A r^2, with r from the centre of a ball.
struct Trap {
  static CHAINSWARM_FN bool is_on(const FieldParams& field) { return field.trap != 0; }

  template <class F, int Dim>
  static CHAINSWARM_FN F energy(const Point<F, Dim>& point, const Params& params) {
    const Vec<F, Dim> inwards = params.container.to_centre<F>(point, params.box);
    return params.field.trap * dot(inwards, inwards);
  }
  template <class F, int Dim>
  static CHAINSWARM_FN Vec<F, Dim> gradient(const Point<F, Dim>& point, const Params& params) {
    return F(-2 * params.field.trap) * params.container.to_centre<F>(point, params.box);
  }
  template <class F, int Dim>
  static CHAINSWARM_FN F steepest(const Point<F, Dim>& point, float length, const Params& params) {
    const Vec<F, Dim> inwards = params.container.to_centre<F>(point, params.box);
    return 2 * abs(params.field.trap) * (safe_sqrt(dot(inwards, inwards)) + length);
  }
};

// A user's own function of y / Ly, which is linear between the rows of a table.
struct Profile {
  static CHAINSWARM_FN bool is_on(const FieldParams& field) { return field.profile.rows != 0; }

  template <class F, int Dim>
  static CHAINSWARM_FN F energy(const Point<F, Dim>& point, const Params& params) {
    return params.field.profile.at(share_of_height<F>(point, params)).y;
  }
  template <class F, int Dim>
  static CHAINSWARM_FN Vec<F, Dim> gradient(const Point<F, Dim>& point, const Params& params) {
    const F share = min(share_of_height<F>(point, params), F(1 - 0x1p-24F));  // before the last row
    return along_y<F, Dim>(params.field.profile.at(share).slope / params.field.height);
  }
  template <class F, int Dim>
  static CHAINSWARM_FN F steepest(const Point<F, Dim>& /*point*/, float /*length*/,
                                  const Params& params) {
    return F(params.field.steepest_of_profile);
  }
};

}  // namespace chainswarm
