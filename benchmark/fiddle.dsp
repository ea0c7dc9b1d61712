// The bowed string of Faust's physical modelling library, with its body.
pm = library("physmodels.lib");

hertz = nentry("hertz", 220, 50, 1000, 0.01);
bowPressure = nentry("pressure", 0.5, 0, 1, 0.01);
bowVelocity = nentry("velocity", 0.3, 0, 1, 0.01);
bowPosition = nentry("position", 0.7, 0, 1, 0.01);

process = pm.violinModel(pm.f2l(hertz), bowPressure, bowVelocity, bowPosition);
